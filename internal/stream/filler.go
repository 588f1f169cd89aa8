package stream

import (
	"io"
	"slices"

	"origin/internal/packager"
	"origin/internal/window"
)

// filler spreads one stream's part of a fetch over the buffers of neighbouring chunks.
type filler struct {
	fetch  *fetch
	stream *Stream
	empty  []*window.Buffer // those that are not full yet

	// A fetch that waited for memory while it held a buffer half full could wait for
	// ever. So only its first filler writes as it reads. The others, which have only
	// audio, stage each chunk until it is whole.
	stages bool
	staged []byte
}

// part returns what the filler has yet to be given.
func (w *filler) part() packager.Part {
	first := int(w.empty[0].ID().N)
	return packager.Part{W: w, Output: &w.stream.Output, First: first, End: first + len(w.empty)}
}

func (w *filler) Write(p []byte) (int, error) {
	w.fetch.endPreparing()
	if !w.stages || len(w.empty) == 0 {
		return w.fill(p)
	}
	size := int(w.stream.SizeOf(int(w.empty[0].ID().N)))
	if w.staged = append(slices.Grow(w.staged, size-len(w.staged)), p...); len(w.staged) < size {
		return len(p), nil
	}
	_, err := w.fill(w.staged)
	w.staged = w.staged[:0]
	return len(p), err
}

func (w *filler) fill(p []byte) (written int, err error) {
	for written < len(p) {
		if len(w.empty) == 0 {
			return written, io.ErrShortWrite
		}
		b := w.empty[0]
		if err := b.Reserve(w.fetch.ctx); err != nil {
			return written, err
		}
		n, full, err := b.Fill(p[written:])
		if written += n; err != nil {
			return written, err
		}
		if full {
			w.empty = w.empty[1:]
			w.fetch.store(b)
		}
	}
	return written, nil
}
