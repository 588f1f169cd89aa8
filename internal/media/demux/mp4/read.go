// Package mp4 lists the frames of MP4 and QuickTime files. Section numbers
// refer to ISO/IEC 14496-12.
//
// It goes by the tables, and reads of the media only the start of each track
// and the subtitles, unless that start shows that the tables will not do.
package mp4

import (
	"bytes"
	"slices"

	"origin/internal/media/demux/sampletable"
)

const (
	// maxMovie bounds the moov box, which is held in memory. It is about 4 MB for
	// each hour.
	maxMovie    = 128 << 20
	maxFragment = 16 << 20
	// smallMovie is more than a moov box takes if it lists no frames.
	smallMovie = 16 << 10

	// probeSize is how much is asked for to see a box's header or a frame's.
	probeSize = 4 << 10
	// fewBoxes is as many as an ordinary file has at its top level.
	fewBoxes = 6
)

// Container names the format in an index.
const Container = "MP4"

var firstBoxes = []string{"ftyp", "styp", "moov", "moof", "mdat", "free", "skip", "wide", "pnot", "sidx"}

// Begins reports whether head is the start of such a file.
func Begins(head []byte) bool {
	return len(head) >= 8 && slices.Contains(firstBoxes, string(head[4:8]))
}

// A reader is one call of Read.
type reader struct {
	in   *sampletable.Cursor
	file *sampletable.File

	moov       box
	chapters   box // the trak box of the chapters' titles
	tracks     []*track
	fragmented bool
}

// Read lists the tracks and frames of a file.
func Read(in *sampletable.Cursor, o sampletable.Options) (*sampletable.File, error) {
	r := reader{in: in, file: &sampletable.File{Container: Container, Size: in.Size(), Options: o}}
	if err := r.walk(); err != nil {
		return nil, err
	}
	if r.moov == nil {
		return nil, sampletable.Error("the file has no moov box, so it is unfinished, cut short or one segment of a stream")
	}
	if r.file.Unplayable() {
		return r.file, nil // there is no use in reading on
	}
	if err := r.readChapters(); err != nil {
		return nil, err
	}
	r.moov, r.chapters = nil, nil
	for _, t := range r.tracks {
		if err := r.finish(t); err != nil {
			return nil, err
		}
	}
	return r.file, nil
}

// walk goes through the boxes at the top level, until it has all the tables.
func (r *reader) walk() error {
	var offset, previous int64 // the size of the box before
	for n := 0; offset < r.file.Size && (r.moov == nil || r.fragmented); n++ {
		left, until := r.file.Size-offset, offset+probeSize
		switch {
		case n >= fewBoxes && previous <= sampletable.MaxSkip, left < r.file.Size/64:
			until = r.file.Size // small fragments, or a moov box at the end
		case n >= fewBoxes:
			until = offset + 8*probeSize
		}
		head, err := r.in.Read(offset, maxBoxHeader, until)
		if err != nil {
			return err
		}

		rest := box(head)
		name, size := rest.header(left)
		start := offset + int64(len(head)-len(rest))
		if size < 0 || size > r.file.Size-start {
			if r.fragmented && name != "mdat" { // whose missing frames are counted
				r.file.Warnings.Add("the end of the file is damaged or cut short, and is left out")
			}
			return nil
		}
		if more, err := r.take(name, offset, start, size, until); !more || err != nil {
			return err
		}
		offset, previous = start+size, size
	}
	return nil
}

// take reads a box at offset, whose content begins at start, if it matters.
func (r *reader) take(name string, offset, start, size, until int64) (more bool, err error) {
	switch {
	case name == "moov" && size > maxMovie, name == "moof" && size > maxFragment:
		return false, sampletable.Errorf("the %s box has %d MiB; the limits are %d MiB for moov and %d MiB for moof", name, size>>20, maxMovie>>20, maxFragment>>20)
	case name == "moov":
		moov, err := r.fetchMovie(start, size, until)
		if err != nil {
			return false, err
		}
		if r.moov == nil {
			return true, r.readMovie(moov)
		}
		if !bytes.Equal(moov, r.moov) {
			r.file.Warnings.Add("another file is joined to the end of this one, and is left out")
			return false, nil
		}
	case name == "moof" && r.moov != nil:
		moof, err := r.in.Read(start, int(size), until)
		if err != nil {
			return false, err
		}
		return true, r.readFragment(moof, offset)
	case name == "emsg":
		r.file.Warnings.Add("event messages are left out")
	}
	return true, nil
}

// fetchMovie reads the content of a moov box, and tells the Meter what the file
// costs. A small box may be that of a fragmented file, which has to be gone
// through to its end, so that is looked into first.
func (r *reader) fetchMovie(start, size, until int64) (box, error) {
	if size > smallMovie {
		if err := r.file.Meter.Begin(size, size); err != nil {
			return nil, err
		}
	}
	moov, err := r.in.Keep(start, int(size), until)
	switch {
	case err != nil:
		return nil, err
	case box(moov).find("mvex") != nil:
		return moov, r.file.Meter.Begin(r.file.Size, 0)
	default:
		return moov, r.file.Meter.Begin(0, size)
	}
}

func (r *reader) finish(t *track) error {
	if !t.Supported() {
		return nil
	}
	if err := t.applyEdit(r.fragmented); err != nil {
		return err
	}
	t.Spliced = t.edit.inexact
	if t.Kind == sampletable.Text {
		return t.readCues(r.in.Source)
	}
	return t.inspect(r.in)
}
