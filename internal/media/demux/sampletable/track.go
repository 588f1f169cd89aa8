package sampletable

import (
	"cmp"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/demux/display"
	"origin/internal/media/subtitle"
)

// Kinds of track that no stream holds.
const (
	Text  codec.Kind = "text"
	Cover codec.Kind = "cover art"
	// Chapters is a track whose content is in File.Chapters, and not in its own Frames.
	Chapters codec.Kind = "chapters"
)

// NoEnd is the ShownUntil of a track that is shown to its last frame. It is later than
// any frame, and far enough from overflow to be added to.
const NoEnd codec.Time = 1 << 60

// A Track is one track of a File. Its times are on the file's own timeline.
type Track struct {
	Number int        // from one
	Kind   codec.Kind // empty if it is of no known kind
	// Unsupported names the codec or feature that keeps the track from being served.
	Unsupported string
	Encrypted   bool

	Language string // as the container gives it, as is Title
	Title    string
	Default  bool
	Forced   bool
	Spliced  bool // it is to be played with cuts or changes of speed

	SDH     bool
	Purpose media.Purpose
	Display media.Display
	// ShownFrom and ShownUntil are what an edit list lets be seen or heard. Frames
	// outside them are there to be decoded. They are equal if nothing is hidden.
	ShownFrom, ShownUntil codec.Time

	Descriptions []codec.SampleDescription // all of one codec
	Configs      []*codec.Config           // by description; nil only if no frame is understood
	Format       codec.Format              // of the largest pictures
	Captions     bool
	Slices       int // the most in a frame that was inspected
	Frames       media.SampleTable
	Cues         []subtitle.Cue

	// These count what is left out.
	Missing   int // frames beyond the end of the file
	Oversized int // frames or cues over a limit of size or number

	file *File
	inspection
}

// Supported reports whether the track can be served.
func (t *Track) Supported() bool { return t.Unsupported == "" }

// DisplayBuilder returns what fills in a video track's Display. Of one that is not served,
// that only decides which command would convert it, so nothing is warned of.
func (t *Track) DisplayBuilder(warnings *advice.Warnings) display.Builder {
	if !t.Supported() {
		return display.Builder{Display: &t.Display, Warnings: new(advice.Warnings)}
	}
	return display.Builder{Display: &t.Display, Video: t.Descriptions[0], Warnings: warnings}
}

// Add appends a frame, unless it is empty or cannot be served.
func (t *Track) Add(f media.Frame) error {
	// Tables can claim any number of frames in a few bytes, but a true frame
	// takes a byte or more of its own.
	file := t.file
	switch file.frames++; {
	case file.frames > MaxFrames:
		return Errorf("the file has over %d frames", MaxFrames)
	case file.frames > file.Size:
		return Errorf("the file lists more frames than it has room for")
	case f.Size <= 0:
		return nil
	case f.Offset < 0 || f.Offset > file.Size-int64(f.Size):
		t.Missing++
		return nil
	}
	if file.frameBytes += int64(f.Size); file.frameBytes > file.Size {
		return Errorf("the file lists frames that overlap")
	}
	file.report()
	return t.Put(f)
}

// Put is Add for a frame that has been added before, to a list since replaced.
func (t *Track) Put(f media.Frame) error {
	if t.Kind != Text {
		longest := maxSound
		switch {
		case t.Kind == codec.Video:
			longest = maxPicture
		case t.Descriptions[f.Description].Codec == codec.FLAC:
			longest = maxFLAC
		}
		f.Duration = min(cmp.Or(max(f.Duration, 0), t.Frames.Last().Duration), longest)

		switch fits := t.file.Fits(f, &t.Descriptions[f.Description]); {
		case !fits && t.Kind == codec.Video:
			return Errorf("the picture at byte %d is over the limit of %d MiB", f.Offset, codec.MaxSample>>20)
		case !fits:
			t.Oversized++
			return nil
		}
	}
	t.Frames.Append(f)
	return nil
}

// Rewind empties the track's list and returns it, so that a reader can go over
// the frames again and Put them back changed.
func (t *Track) Rewind() *media.SampleTable {
	old := t.Frames
	t.Frames, t.inspector = media.SampleTable{}, nil
	t.Frames.Grow(old.Len())
	return &old
}
