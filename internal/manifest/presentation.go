// Package manifest describes what a title offers to a player, whatever the
// container and the manifest format, and names its files. The packages below it
// render that description.
package manifest

import (
	"cmp"
	"slices"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/packager"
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
	// Duration is that of the whole title.
	Duration time.Duration
	// Periods are the times, from zero, at which some track starts anew with another
	// initialization segment. They are nil if the segments need none.
	Periods []time.Duration
	// Chapters says that the title has some.
	Chapters bool
	// Storyboard is that of the whole title, or nil if none is offered.
	Storyboard *Storyboard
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
	// Paired audio goes only with the Main track of the same Source.
	Paired bool
	// Derived is as in its Source.
	Derived bool

	Source  int    // the place of its object among those that the presentation was made of
	Version string // of that object, and the name of the folder that holds its files
	File    File   // all of its media; a playlist or a segment adds to this name

	Video, Audio  *media.Track // what its segments hold, as it is to be declared; either may be nil
	sidecar.Label              // of audio or subtitles
	SegmentTable               // of the whole title; see Clip.Of

	fragments *packager.CMAFTrack // nil for MPEG-TS and subtitles
}

// HasInit reports whether the track's segments need an initialization segment.
func (t *Track) HasInit() bool { return t.fragments != nil && t.File.Kind != Packed }

// An Init is an initialization segment, and what it declares.
type Init struct {
	File File
	codec.Format
	Timescale int
}

// InitOf returns the initialization segment for one of a track's segments. See HasInit.
func (t *Track) InitOf(segment *media.Span) Init {
	period := t.fragments.PeriodOf(segment.First)
	format, timescale := t.fragments.Format(period)
	return Init{File{Kind: t.File.Kind, N: t.File.N, CMAF: t.File.CMAF, Period: period + 1}.Under(t.File.key), format, timescale}
}

// FileOf returns the name of a segment, of a part of one, or of a key frame.
func (t *Track) FileOf(segment *media.Span) File {
	f := t.File
	if t.fragments != nil && f.Kind != IFrames {
		n, found := slices.BinarySearchFunc(t.Segments, segment.First, func(s media.Span, first int) int { return s.First - first })
		if found && t.Segments[n].End == segment.End {
			f.Segment = n + 1
			return f
		}
	}
	f.First, f.End = segment.First, segment.End
	return f
}

// OutputOffset returns where a segment lies in the output that holds it.
func (t *Track) OutputOffset(segment *media.Span) int64 {
	if t.fragments != nil {
		return t.fragments.OutputOffset(segment.First)
	}
	return segment.Offset
}

// Declared returns the track's video, or else its audio.
func (t *Track) Declared() *media.Track { return cmp.Or(t.Video, t.Audio) }

// EventScheme names the event messages in the track's segments, if they have any.
func (t *Track) EventScheme() string {
	if t.HasInit() {
		return t.fragments.EventScheme()
	}
	return ""
}

// FrameRate returns the highest frame rate of a track's video, or zero if that is unknown.
func (t *Track) FrameRate() float64 { return max(t.Video.FrameRate, t.Video.MaxFrameRate) }

// WithRole returns the tracks that have any of the roles.
func (p *Presentation) WithRole(roles ...Role) (tracks []*Track) {
	for i := range p.Tracks {
		if slices.Contains(roles, p.Tracks[i].Role) {
			tracks = append(tracks, &p.Tracks[i])
		}
	}
	return tracks
}

// AudioOf returns the audio tracks that can be played with a Main track.
func (p *Presentation) AudioOf(main *Track) []*Track {
	return slices.DeleteFunc(p.WithRole(MuxedAudio, AlternateAudio), func(t *Track) bool { return t.Paired && t.Source != main.Source })
}

// Bandwidths returns the peak bitrate of each Main track, with that of its
// largest alternate audio added.
func (p *Presentation) Bandwidths() (all []int64) {
	for _, main := range p.WithRole(Main) {
		var audio int64
		for _, t := range p.AudioOf(main) {
			if t.Role == AlternateAudio {
				audio = max(audio, p.Clip.Of(t).PeakBitrate())
			}
		}
		all = append(all, p.Clip.Of(main).PeakBitrate()+audio)
	}
	return all
}
