package sampletable

import (
	"fmt"
	"slices"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/subtitle"
)

const (
	// MaxFrames bounds the frames of all tracks, and with them memory. It is a
	// day of 60 pictures a second with two audio tracks.
	MaxFrames = 1 << 24
	// MaxTracks bounds the tracks of all kinds.
	MaxTracks = 256

	// These cap the duration of a frame. Any time beyond is treated as a gap.
	maxPicture = 600 * codec.Second
	maxSound   = codec.Second / 2
	maxFLAC    = 9 * codec.Second // the longest block, at 8 kHz
)

// An Error is something wrong with the content of a file, as a phrase that an
// admin can read. Any other error from a reader is a failure of its Source.
type Error string

func (e Error) Error() string { return string(e) }

// Errorf formats an Error.
func Errorf(format string, args ...any) error { return Error(fmt.Sprintf(format, args...)) }

// A Meter is told what reading a File costs.
type Meter interface {
	// Begin comes before the reader reads or holds more than a few kilobytes. It
	// gives the bytes that are to be read, and how many of them are tables that
	// list every frame. An error ends the reading. Only the first call counts.
	Begin(read, tables int64) error
	// Listed gives the frames so far, and the bytes of cues and parameter sets.
	Listed(frames, other int64)
}

// Options are what the caller of a container's reader decides.
type Options struct {
	Meter Meter
	// Fits reports whether the output can hold a frame.
	Fits func(media.Frame, *codec.SampleDescription) bool
	// Silent accepts a video none of whose audio is supported.
	Silent bool
}

// A File is what a reader finds in a container.
type File struct {
	Container string
	Size      int64
	Tracks    []*Track        // in the container's order
	Warnings  advice.Warnings // of what is not particular to a track
	// Chapters are in order, on the tracks' timeline. An End of zero means the title's.
	Chapters []subtitle.Cue

	Options

	frames, frameBytes int64
	configBytes        int
	textBytes          int
}

// report tells the Meter what the file holds.
func (f *File) report() {
	if f.Meter != nil {
		f.Meter.Listed(f.frames, int64(f.configBytes+f.textBytes))
	}
}

// AddTrack adds a track and numbers it.
func (f *File) AddTrack(t *Track) error {
	if len(f.Tracks) == MaxTracks {
		return Errorf("the file has over %d tracks", MaxTracks)
	}
	f.Tracks = append(f.Tracks, t)
	t.Number, t.file = len(f.Tracks), f
	return nil
}

// Unplayable reports whether the file would play without its picture or its sound.
func (f *File) Unplayable() bool {
	return f.Refused(codec.Video) != nil || f.Refused(codec.Audio) != nil && !f.maySilence()
}

func (f *File) maySilence() bool {
	return f.Silent && slices.ContainsFunc(f.Tracks, func(t *Track) bool { return t.Kind == codec.Video })
}

// Refused returns a track of a kind if the file has some and none is supported.
func (f *File) Refused(kind codec.Kind) (refused *Track) {
	for _, t := range slices.Backward(f.Tracks) {
		if t.Kind == kind && t.Supported() {
			return nil
		}
		if t.Kind == kind {
			refused = t
		}
	}
	return refused
}
