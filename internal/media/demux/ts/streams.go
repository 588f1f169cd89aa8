package ts

import (
	"fmt"
	"strings"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/demux/display"
	"origin/internal/media/mpegts"
)

// A class is what a PMT says that a stream holds.
type class struct {
	id   codec.ID // empty if it is not supported
	kind codec.Kind
	name string
}

func supported(id codec.ID) class { return class{id, id.Kind(), string(id)} }

// anonymous is private data with no descriptor, which is how some muxers declare
// audio in a Blu-ray stream.
var anonymous = class{name: "private data"}

var classesByType = map[uint8]class{
	mpegts.TypeMPEG1Video: supported(codec.MPEG2Video),
	mpegts.TypeMPEG2Video: supported(codec.MPEG2Video),
	mpegts.TypeH264:       supported(codec.H264),
	mpegts.TypeHEVC:       supported(codec.HEVC),
	mpegts.TypeMPEG1Audio: supported(codec.MPEGAudio),
	mpegts.TypeMPEG2Audio: supported(codec.MPEGAudio),
	mpegts.TypeADTS:       supported(codec.AAC),
	mpegts.TypeLATM:       supported(codec.LATM),
	mpegts.TypeAC3:        supported(codec.AC3),
	mpegts.TypeEAC3:       supported(codec.EAC3),
	0x84:                  supported(codec.EAC3), // on Blu-ray
	0xA1:                  supported(codec.EAC3), // on Blu-ray, as secondary audio

	0x10: {kind: codec.Video, name: "MPEG-4 Part 2"},
	0x21: {kind: codec.Video, name: "JPEG 2000"},
	0x33: {kind: codec.Video, name: "VVC"},
	0x42: {kind: codec.Video, name: "AVS"},
	0xD1: {kind: codec.Video, name: "Dirac"},
	0xDB: {kind: codec.Video, name: "encrypted H.264"},
	0xEA: {kind: codec.Video, name: "VC-1"},
	0x1C: {kind: codec.Audio, name: "raw MPEG-4 audio"},
	0x2D: {kind: codec.Audio, name: "MPEG-H audio"},
	0x80: {kind: codec.Audio, name: "PCM"},
	0x82: {kind: codec.Audio, name: "DTS"},
	0x83: {kind: codec.Audio, name: "TrueHD"},
	0x85: {kind: codec.Audio, name: "DTS-HD"},
	0xCF: {kind: codec.Audio, name: "encrypted AAC"},
	0x05: {name: "private sections"},
	0x86: {name: "SCTE-35 cues or DTS-HD"},
	0x90: {name: "Blu-ray subtitles"},
}

var classesByRegistration = map[string]class{
	"AC-3": supported(codec.AC3),
	"EAC3": supported(codec.EAC3),
	"Opus": supported(codec.Opus),
	"HEVC": supported(codec.HEVC),
	"ID3 ": supported(codec.ID3), //nolint:gocritic // The space is the fourth character.
	"AV01": {kind: codec.Video, name: "AV1"},
	"BSSD": {kind: codec.Audio, name: "SMPTE 302M PCM"},
	"AC-4": {kind: codec.Audio, name: "AC-4"},
	"KLVA": {name: "KLV metadata"},
}

func classifyDeclared(s mpegts.Stream) class {
	if c, ok := classesByType[s.Type]; ok {
		return c
	}
	d := s.Descriptors
	registration, _ := d.Find(mpegts.RegistrationTag)
	if c, ok := classesByRegistration[string(registration[:min(4, len(registration))])]; ok {
		return c
	}
	switch {
	case s.Type == mpegts.TypeMetadata && !strings.Contains(string(d), "KLVA"):
		return supported(codec.ID3)
	case d.Has(mpegts.EAC3Tag):
		return supported(codec.EAC3)
	case d.Has(mpegts.AC3Tag):
		return supported(codec.AC3)
	case d.Has(mpegts.DTSTag):
		return class{kind: codec.Audio, name: "DTS"}
	case d.Has(mpegts.SubtitlingTag):
		return class{name: "DVB subtitles"}
	case d.Has(mpegts.TeletextTag):
		return class{name: "teletext"}
	case s.Type == mpegts.TypePrivate:
		return anonymous
	default:
		return class{name: fmt.Sprintf("stream type 0x%02X", s.Type)}
	}
}

// newTrack returns what a PMT says about a stream that is supported.
func newTrack(s mpegts.Stream, id codec.ID, warnings *advice.Warnings) media.Track {
	t := media.Track{Codec: id}
	if v, _ := s.Descriptors.Find(mpegts.LanguageTag); len(v) >= 3 {
		t.Language = media.LanguageTag(string(v[:3]))
	}
	if id == codec.Opus {
		t.OpusConfig = "\x80\x02" // stereo
		if v, _ := s.Descriptors.Find(mpegts.ExtensionTag); len(v) >= 2 && len(v) <= 32 && v[0] == 0x80 {
			t.OpusConfig = string(v)
		}
	}
	switch id.Kind() {
	case codec.Audio:
		t.Purpose = readPurpose(s.Descriptors)
	case codec.Video:
		// With a base layer in the stream, the descriptor is the start of a configuration record.
		// Its tag is a private one, so the version has to tell it from others.
		const latestVersion, baseLayer = 3, 1
		if v, _ := s.Descriptors.Find(mpegts.DolbyVisionTag); len(v) >= 4 && v[0] <= latestVersion && v[3]&baseLayer != 0 {
			b := display.Builder{Display: &t.Display, Video: codec.SampleDescription{Codec: id}, Warnings: warnings}
			b.AddDolbyVision(v[:min(len(v), 5)])
		}
	}
	return t
}

// readPurpose goes by a supplementary audio descriptor (ETSI EN 300 468, 6.4.11), which
// overrides the audio_type of a language descriptor (2.6.18).
func readPurpose(d mpegts.Descriptors) media.Purpose {
	const supplementaryAudio, audioDescription, visualImpairedCommentary = 0x06, 1, 3
	language, _ := d.Find(mpegts.LanguageTag)
	describes := len(language) >= 4 && language[3] == visualImpairedCommentary
	if v, _ := d.FindExtension(supplementaryAudio); len(v) > 0 {
		describes = v[0]>>2&0x1F == audioDescription // by editorial_classification
	}
	if describes {
		return media.Description
	}
	return media.Programme
}
