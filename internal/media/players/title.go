// Package players says which kinds of player will take a title, from its tracks and the
// container that master.m3u8 gives. It does no I/O.
package players

import (
	"slices"
	"strings"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// A Title is the media files that play under one key.
type Title struct {
	Renditions, Dubs []File
	// Uploaded is the title without its derived tracks, or nil if it has none.
	Uploaded *Title
}

// inTS returns what MPEG-TS is made of: the uploads alone, if they can be served at all. Derived
// renditions serve only if they hold their own sound. It foretells playback's choice.
func (t Title) inTS() Title {
	switch {
	case t.Uploaded == nil:
		return t
	case len(t.Uploaded.Renditions) > 0:
		return *t.Uploaded
	case len(t.Dubs) > len(t.Uploaded.Dubs):
		return Title{}
	}
	return t
}

// A File is all that decides where a media file plays. It is stored as JSON.
type File struct {
	Tracks   []Track  `json:"tracks"`           // the video, if there is any, and then the audio
	Faults   []string `json:"faults,omitempty"` // of MPEG-TS
	NoCMAF   bool     `json:"no_cmaf,omitempty"`
	Chapters bool     `json:"chapters,omitempty"`
}

// A Track is video or audio.
type Track struct {
	Codec codec.ID `json:"codec"`
	Name  string   `json:"name"` // as codec.Format has it
	// Unusual marks a form of the codec that fewer players decode.
	Unusual bool `json:"unusual,omitempty"`
	NoTS    bool `json:"no_ts,omitempty"`
}

// commonAAC names AAC-LC and the two versions of HE-AAC.
var commonAAC = []string{"mp4a.40.2", "mp4a.40.5", "mp4a.40.29"}

// FileOf describes an index, given what packager.FaultsOfTS says of it.
func FileOf(x *media.Index, faults []string) File {
	f := File{Faults: faults, NoCMAF: x.Facts > 0 && x.Movie == nil, Chapters: len(x.Chapters) > 0}
	for _, s := range x.Streams {
		for _, kind := range []codec.Kind{codec.Video, codec.Audio} {
			if t := s.Track(kind); t != nil {
				track := trackOf(t)
				track.NoTS = s.NoTS
				f.Tracks = append(f.Tracks, track)
			}
		}
	}
	return f
}

func trackOf(t *media.Track) Track {
	track := Track{Codec: t.Codec, Name: t.Name}
	switch {
	case t.Codec == codec.H264:
		track.Unusual = t.BitDepth > 8 || t.Chroma > 1
	case t.Codec == codec.MPEGAudio:
		track.Unusual = t.Name != "MP3"
	case t.Name == "AAC":
		track.Codec, track.Unusual = codec.AAC, t.Channels == 0 || !slices.Contains(commonAAC, t.RFC6381)
	case t.RFC6381 == "ec-3":
		track.Codec = codec.EAC3
	}
	return track
}

// declared has the codecs that the first release served, by how their RFC 6381 names begin.
// The first match wins.
var declared = []struct {
	prefixes   []string
	track      Track
	poorlyInTS bool
}{
	{[]string{"avc1.6e", "avc1.7a", "avc1.f4"}, Track{Codec: codec.H264, Name: "H.264", Unusual: true}, false},
	{[]string{"avc"}, Track{Codec: codec.H264, Name: "H.264"}, false},
	{[]string{"hvc1", "hev1"}, Track{Codec: codec.HEVC, Name: "HEVC"}, true},
	{[]string{"mp2v", "mp4v"}, Track{Codec: codec.MPEG2Video, Name: "MPEG-2 video"}, false},
	{[]string{"mp4a.40.34"}, Track{Codec: codec.MPEGAudio, Name: "MP3"}, false},
	{[]string{"mp4a.40.32", "mp4a.40.33"}, Track{Codec: codec.MPEGAudio, Name: "MPEG audio", Unusual: true}, false},
	{commonAAC, Track{Codec: codec.AAC, Name: "AAC"}, false},
	{[]string{"mp4a"}, Track{Codec: codec.AAC, Name: "AAC", Unusual: true}, false},
	{[]string{"ac-3"}, Track{Codec: codec.AC3, Name: "AC-3"}, false},
	{[]string{"ec-3"}, Track{Codec: codec.EAC3, Name: "E-AC-3"}, true},
	{[]string{"opus"}, Track{Codec: codec.Opus, Name: "Opus"}, true},
}

// FileOfCodecs describes a file of which only a CODECS attribute is known, as it is in a
// record of the first release.
func FileOfCodecs(codecs string) (f File) {
	for name := range strings.SplitSeq(strings.ToLower(codecs), ",") {
		for _, d := range declared {
			if !slices.ContainsFunc(d.prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) }) {
				continue
			}
			if f.Tracks = append(f.Tracks, d.track); d.poorlyInTS {
				f.Faults = append(f.Faults, d.track.fault())
			}
			break
		}
	}
	return f
}

// fault is how packager.FaultsOfTS objects to a codec.
func (t Track) fault() string { return "it has " + t.Name }

func (f File) hasTS() bool   { return len(f.Tracks) == 0 || !f.Tracks[0].NoTS }
func (f File) hasCMAF() bool { return !f.NoCMAF }

func (f File) tracks(kind codec.Kind) []Track {
	return slices.DeleteFunc(slices.Clone(f.Tracks), func(t Track) bool { return t.Codec.Kind() != kind })
}
