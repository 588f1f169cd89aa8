// Package profile decides which tracks to derive from a source, and makes each of them
// with ffmpeg.
//
//	source --Open--> Source --Compatible, Ladder--> Profile --Make--> a checked MP4 file
//
// A track's time zero is that of its source as CMAF, so the two play in step. Make takes a
// Profile only from the same Source, but equal sources give equal profiles.
package profile

import (
	"fmt"
	"slices"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/players"
)

// revision is part of every profile's name. Raising it keeps the tracks that were made before.
const revision = 1

// Kind is what a track is for.
type Kind string

// The kinds.
const (
	// Audio is stereo AAC of each of the source's audio tracks, in one file.
	Audio Kind = "audio"
	// Video is H.264 with its audio and subtitles. It stands in for the source.
	Video Kind = "video"
	// Rung is H.264 with the key frames of the source, or of what stands in for it.
	Rung Kind = "rung"
)

// A Profile is one file to derive from a source.
type Profile struct {
	Name string // such as "aac.r1", "h264.r1" or "480p.r1"
	Kind Kind

	// These are zero for Audio.
	Width, Height int
	MaxBitrate    int64 // of the video, in bits a second
}

func name(stem string) string { return fmt.Sprintf("%s.r%d", stem, revision) }

func lacksPicture(x *media.Index) bool {
	video := x.Streams[0].Track(codec.Video)
	return video != nil && players.BrowsersDecode(video) == players.No
}

// soundPlays reports whether a source has audio that all browsers decode.
func soundPlays(x *media.Index) bool {
	return slices.ContainsFunc(x.Streams, func(s media.Stream) bool {
		audio := s.Track(codec.Audio)
		return audio != nil && players.BrowsersDecode(audio) == players.Yes
	})
}

// Compatible returns the one profile that makes the source play in browsers, if it needs any.
func (s *Source) Compatible() (p Profile, needed bool) {
	switch {
	case s.needsStandIn():
		width, height := s.picture().within(maxStandIn)
		return Profile{name("h264"), Video, width, height, standInFactor * s.bitrateFor(width, height)}, true
	case len(s.audio) > 0 && (s.index == nil || !soundPlays(s.index)):
		return Profile{Name: name("aac"), Kind: Audio}, true
	}
	return Profile{}, false
}

func (s *Source) needsStandIn() bool {
	return s.video != nil && (s.index == nil || lacksPicture(s.index))
}
