package mkv

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
	"origin/internal/media/subtitle"
)

// A track is a sampletable.Track with what it takes to read its blocks.
type track struct {
	*sampletable.Track
	step    codec.Time // the duration of a frame, if declared
	delay   codec.Time // what the timestamps are ahead by
	convert func(text string) string

	blocks int
	anchor codec.Time // video: the first PTS; audio: when the next frame is due
}

var kindsByType = map[int64]codec.Kind{1: codec.Video, 2: codec.Audio, 17: sampletable.Text}

// unsupportedCodecs names what is not supported, by the ID up to any slash.
var unsupportedCodecs = map[string]string{
	"V_VP8": "VP8", "V_MPEG4": "MPEG-4 Part 2", "V_THEORA": "Theora",
	"V_PRORES": "ProRes", "V_FFV1": "FFV1", "V_MJPEG": "JPEG", "V_MS": "in a Video for Windows codec",
	"A_VORBIS": "Vorbis", "A_ALAC": "ALAC", "A_PCM": "PCM", "A_DTS": "DTS", "A_TRUEHD": "TrueHD",
	"S_HDMV": "Blu-ray subtitles", "S_VOBSUB": "DVD subtitles", "S_DVBSUB": "DVB subtitles",
}

var textCodecs = map[string]func(string) string{
	"S_TEXT/UTF8":        subtitle.FromSubRip,
	"S_TEXT/ASCII":       subtitle.FromSubRip,
	"S_TEXT/WEBVTT":      subtitle.FromWebVTT,
	"S_TEXT/ASS":         fromASSEvent,
	"S_TEXT/SSA":         fromASSEvent,
	"D_WEBVTT/SUBTITLES": fromWebMCue,
	"D_WEBVTT/CAPTIONS":  fromWebMCue,
}

// fromASSEvent passes over the eight fields before the text.
func fromASSEvent(event string) string { return subtitle.FromASS(lastField(event, ",", 9)) }

// fromWebMCue passes over a line each for the cue's identifier and settings.
func fromWebMCue(cue string) string { return subtitle.FromWebVTT(lastField(cue, "\n", 3)) }

func lastField(s, separator string, n int) string {
	fields := strings.SplitN(s, separator, n)
	return fields[len(fields)-1]
}

func (r *reader) readTracks(tracks element) error {
	r.tracks = map[int64]*track{}
	for entry := range tracks.all(idTrackEntry) {
		t := newTrack(entry)
		t.readRoles(entry)
		if t.Kind == codec.Video {
			t.readDisplay(entry, &r.file.Warnings)
		}
		if err := r.file.AddTrack(t.Track); err != nil {
			return err
		}
		r.tracks[entry.find(idTrackNumber).number(0)] = t
	}
	return nil
}

func newTrack(entry element) *track {
	t := &track{
		Track: &sampletable.Track{
			Kind:     kindsByType[entry.find(idTrackType).number(0)],
			Language: cmp.Or(entry.find(idLanguageBCP47).text(), entry.find(idLanguage).text(), "eng"),
			Title:    entry.find(idName).text(),
			Default:  entry.find(idFlagDefault).number(1) != 0,
			Forced:   entry.find(idFlagForced).number(0) != 0,
		},
		step:  max(toTime(time.Duration(entry.find(idDefaultDuration).number(0))), 0),
		delay: toTime(time.Duration(entry.find(idCodecDelay).number(0))),
	}

	id := entry.find(idCodecID).text()
	family, _, _ := strings.Cut(id, "/")
	switch description, ok := readCodec(id, entry); {
	case textCodecs[id] != nil:
		t.Kind, t.convert = sampletable.Text, textCodecs[id]
	case ok && description.Codec.Kind() == t.Kind:
		t.Declare(description)
	case description.Codec != "":
		t.Unsupported = fmt.Sprintf("an unusual kind of %s", description.Codec)
	default:
		t.Unsupported = cmp.Or(unsupportedCodecs[family], fmt.Sprintf("codec %+.32q", id))
	}
	if t.Kind == codec.Video && id == "V_MJPEG" {
		t.Kind = sampletable.Cover // until it shows a second picture
	}
	for encoding := range entry.find(idContentEncodings).all(idContentEncoding) {
		t.readEncoding(encoding)
	}
	return t
}

func readCodec(id string, entry element) (codec.Declaration, bool) {
	private := entry.find(idCodecPrivate)
	switch family, _, _ := strings.Cut(id, "/"); {
	case id == "V_MPEG4/ISO/AVC" && len(private) == 0:
		return codec.Declare(codec.H264, nil) // browsers record it so, with start codes
	case id == "V_MPEG4/ISO/AVC":
		return codec.DeclareH264(private)
	case id == "V_MPEGH/ISO/HEVC":
		return codec.DeclareHEVC(private)
	case id == "V_AV1":
		return codec.Declare(codec.AV1, private)
	case id == "V_VP9":
		return codec.DeclareVP9Features(private)
	case id == "V_MPEG1", id == "V_MPEG2":
		return codec.DeclareMPEG2(private)
	case family == "A_AAC" && len(private) > 0:
		return codec.DeclareAAC(private)
	case family == "A_AAC":
		audio := entry.find(idAudio)
		return codec.DeclarePlainAAC(int(audio.find(idSamplingFrequency).float()), int(audio.find(idChannels).number(1)))
	case family == "A_MPEG":
		return codec.Declare(codec.MPEGAudio, nil)
	case family == "A_AC3":
		return codec.Declare(codec.AC3, nil)
	case id == "A_EAC3":
		return codec.Declare(codec.EAC3, nil)
	case id == "A_OPUS":
		return codec.DeclareOpusHead(private)
	case id == "A_FLAC":
		return codec.DeclareFLAC(private)
	default:
		return codec.Declaration{}, false
	}
}

// readEncoding reads a ContentEncoding element (5.1.4.1.31.1). Only header
// stripping leaves frames where they can be read from the file.
func (t *track) readEncoding(encoding element) {
	const zlib, headerStripping, maxStripped = 0, 3, 64
	compression := encoding.find(idContentCompression)
	stripped := compression.find(idContentCompSettings)
	switch {
	case !t.Supported():
	case encoding.find(idContentEncryption) != nil:
		t.Encrypted, t.Unsupported = true, "encrypted"
	case compression.find(idContentCompAlgo).number(zlib) == headerStripping && len(stripped) <= maxStripped && t.Kind != sampletable.Text:
		t.Descriptions[0].Stripped = string(stripped)
	default:
		t.Unsupported = sampletable.Compressed
	}
}
