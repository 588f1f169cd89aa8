package media

import (
	"origin/internal/media/advice"
	"origin/internal/media/codec"
)

// MaxTracks bounds the tracks that are read from one source.
const MaxTracks = 32

// A Track is one elementary stream. If its format changes along the way, it is
// described by the one with the highest resolution. Its FrameRate is the declared
// one only if the timestamps agree with that.
type Track struct {
	Codec codec.ID // as the source holds it
	codec.Format
	Language string // an RFC 5646 tag, or empty
	Samples  int64
	Bytes    int64 // of its samples as MPEG-TS carries them
	Captions bool  // the pictures hold CEA-608 or CEA-708 captions
	OpenGOP  bool  // some GOPs hold pictures that need the GOP before

	Title   string  // printable, and often empty
	Default bool    // the container prefers it to others of its kind
	Purpose Purpose // of audio
	Display Display // of video
	// MaxFrameRate is the most that is kept up for a second, if that is above FrameRate.
	MaxFrameRate float64
	// Slices is the most in a picture that indexing read. Of an MP4 file that is often just the first.
	Slices int

	Number       int                       // among the tracks that the demuxer gives
	Position     int                       // among all those of the source, from one
	Descriptions []codec.SampleDescription // if the source has sample tables
	OpusConfig   string                    // the channel configuration of Opus, as an extension descriptor
}

// Purpose is what an audio track is for. The values are stored in indexes.
type Purpose uint8

// The purposes.
const (
	Programme   Purpose = iota // the title's own sound, in any language
	Description                // it describes the picture for those who cannot see it
	Commentary
)

// Kind returns what the track holds.
func (t *Track) Kind() codec.Kind { return t.Codec.Kind() }

// Label names the track in a warning.
func (t *Track) Label() string { return advice.TrackLabel(t.Position, string(t.Codec)) }
