package stream

import (
	"errors"
	"fmt"
	"io"
	"runtime/debug"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/window"
)

// fetch fills the buffers of neighbouring runs with one read of the archive.
// It belongs to the Reader, so it goes on when the request that began it ends.
func (r *Reader) fetch(stream *Stream, batch []*window.Buffer) {
	s := *stream
	r.metrics.fetching.Add(float64(len(batch)))
	r.tasks.Go(func() {
		f := &filler{Reader: r, empty: batch}
		err := f.fill(&s)
		if len(f.empty) == 0 {
			return
		}
		switch {
		case errors.Is(err, archive.ErrChanged), errors.Is(err, archive.ErrNotFound):
			r.catalog.Recheck(r.ctx, s.object.Key)
			err = ErrChanged
		case r.ctx.Err() == nil:
			r.log.Warn("cannot fetch from the archive", "key", s.object.Key, "err", err)
		}
		for _, b := range f.empty {
			b.Fail(err)
			r.metrics.fetching.Dec()
		}
	})
}

// filler spreads a stream's bytes over the buffers of its runs.
type filler struct {
	*Reader
	empty []*window.Buffer // those that are not full yet
}

// fill returns an error unless it has filled every buffer.
func (f *filler) fill(s *Stream) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("the packager crashed: %v\n%s", fault, debug.Stack())
		}
	}()
	// Memory comes first, so that it bounds the connections to the archive too.
	if err := f.empty[0].Reserve(f.ctx); err != nil {
		return err
	}
	first := int(f.empty[0].ID().N)
	err = s.produce(f, catalog.Source(f.ctx, f.archive, s.object.Object), first, first+len(f.empty)-1)
	if err == nil && len(f.empty) > 0 {
		err = io.ErrUnexpectedEOF
	}
	return err
}

func (f *filler) Write(p []byte) (written int, err error) {
	for written < len(p) {
		if len(f.empty) == 0 {
			return written, io.ErrShortWrite
		}
		b := f.empty[0]
		if err := b.Reserve(f.ctx); err != nil {
			return written, err
		}
		n, full := b.Fill(p[written:])
		written += n
		if full {
			f.empty = f.empty[1:]
			f.tasks.Go(func() {
				b.Settle(f.tier.Offer(f.ctx, b.ID(), b.Pieces()))
				f.metrics.fetching.Dec()
			})
		}
	}
	return written, nil
}
