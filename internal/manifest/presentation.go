// Package manifest describes what a title offers to a player, whatever the
// container and the manifest format, and names its files. The packages below it
// render that description.
package manifest

import (
	"slices"
	"time"

	"origin/internal/media"
	"origin/internal/sidecar"
)

// A Presentation is a title's tracks, which may come from several objects.
type Presentation struct {
	// Tracks of one role are in the order to list them. At least one is Main.
	Tracks []Track
	// Clip is the part of every track to play.
	Clip Clip
	// TargetDuration is at least that of every track.
	TargetDuration time.Duration
}

// A Role is what a track is to a player.
type Role uint8

// The roles.
const (
	Main           Role = iota // a rung of the ladder: video, or audio where there is none
	MuxedAudio                 // the default audio, which comes in the segments of each Main track
	AlternateAudio             // audio with segments of its own
	Subtitles
)

// A Track is one thing that a player can choose, and its segments.
type Track struct {
	Role Role
	// Withheld keeps a Main track out of the manifest. It still counts towards what
	// all tracks share, so the others' URLs do not change.
	Withheld bool

	Version string // of its object, and the name of the folder that holds its files
	File    File   // all of its media; a playlist or a segment adds to this name

	Video, Audio  *media.Track // what its segments hold; either may be nil
	sidecar.Label              // of audio or subtitles
	SegmentTable               // of the whole title; see Clip.Of
}

// WithRole returns the tracks that have any of the roles.
func (p *Presentation) WithRole(roles ...Role) (tracks []*Track) {
	for i := range p.Tracks {
		if slices.Contains(roles, p.Tracks[i].Role) {
			tracks = append(tracks, &p.Tracks[i])
		}
	}
	return tracks
}

// Bandwidths returns the peak bitrate of each Main track, with that of the
// largest alternate audio added.
func (p *Presentation) Bandwidths() (all []int64) {
	var audio int64
	for _, t := range p.WithRole(AlternateAudio) {
		audio = max(audio, p.Clip.Of(t).PeakBitrate())
	}
	for _, t := range p.WithRole(Main) {
		all = append(all, p.Clip.Of(t).PeakBitrate()+audio)
	}
	return all
}
