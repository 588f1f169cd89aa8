// Package codec cuts elementary streams into samples, and reads from their
// headers what a packager needs: times, random-access points and formats.
//
// Every sample carries a Checkpoint. A Splitter started there yields the same
// samples from there on, which is what lets a block be made again from the
// middle of its source.
package codec

// An ID names a codec. The values are stored in indexes, so they never change.
type ID string

// The codecs that a Splitter knows.
const (
	H264       ID = "H.264"
	HEVC       ID = "HEVC"
	MPEG2Video ID = "MPEG-2 video"
	AAC        ID = "AAC"
	LATM       ID = "AAC in LATM" // its samples are repacked as AAC
	MPEGAudio  ID = "MPEG audio"
	AC3        ID = "AC-3"
	EAC3       ID = "E-AC-3"
	Opus       ID = "Opus"
	ID3        ID = "ID3"
)

// The codecs that only containers with sample tables hold.
const (
	AV1  ID = "AV1"
	VP9  ID = "VP9"
	FLAC ID = "FLAC"
)

// A Kind is what a track holds.
type Kind string

// The kinds of track.
const (
	Video    Kind = "video"
	Audio    Kind = "audio"
	Metadata Kind = "metadata"
)

// Kind returns what the codec codes, or "" if it is unknown.
func (id ID) Kind() Kind {
	switch id {
	case H264, HEVC, MPEG2Video, AV1, VP9:
		return Video
	case AAC, LATM, MPEGAudio, AC3, EAC3, Opus, FLAC:
		return Audio
	case ID3:
		return Metadata
	default:
		return ""
	}
}

// A Format is what a track's headers say about it.
type Format struct {
	Name    string // for people, such as "H.264" or "MP3"
	RFC6381 string // for the CODECS attribute, such as "avc1.64001f"

	Width, Height int
	FrameRate     float64 // zero if the headers do not say
	PixelAspect   float64 // a pixel's width over its height; zero if the headers do not say
	BitDepth      int
	Chroma        int    // 0 to 3: monochrome, 4:2:0, 4:2:2, 4:4:4
	Range         string // "PQ" or "HLG"; empty for standard dynamic range

	SampleRate int
	Channels   int // zero if the headers do not say
}

// heard corrects the format that an AAC header gives by what its Config knows of HE-AAC.
// A custom layout, which few players take, still has no channel count.
func (f Format) heard(c *Config) Format {
	if c == nil || c.Codec != AAC {
		return f
	}
	if f.RFC6381, f.SampleRate = c.RFC6381, c.SampleRate; f.Channels > 0 {
		f.Channels = c.Channels
	}
	return f
}

// pixelAspects is by aspect_ratio_idc (ITU-T H.273, Table 7).
var pixelAspects = [...]float64{
	0, 1, 12. / 11, 10. / 11, 16. / 11, 40. / 33, 24. / 11, 20. / 11, 32. / 11, 80. / 33, 18. / 11, 15. / 11, 64. / 33, 160. / 99, 4. / 3, 3. / 2, 2,
}

func pixelAspect(code uint8, width, height uint16) float64 {
	switch {
	case int(code) < len(pixelAspects):
		return pixelAspects[code]
	case height == 0:
		return 0
	default:
		return float64(width) / float64(height)
	}
}

// videoRange names a transfer characteristic of ITU-T H.273, Table 3.
func videoRange(transfer uint8) string {
	switch transfer {
	case 16:
		return "PQ"
	case 18:
		return "HLG"
	default:
		return ""
	}
}
