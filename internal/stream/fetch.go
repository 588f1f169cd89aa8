package stream

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/clock"
	"origin/internal/packager"
	"origin/internal/sched"
	"origin/internal/window"
)

// idleAfter is how long a fetch waits for the archive before it puts the wait to
// use. Until then its request, and those that came with it, need the processor.
const idleAfter = 10 * time.Millisecond

// fetch fills the buffers of neighbouring chunks with one read of the archive.
// It belongs to the Reader, so it goes on when the request that began it ends.
type fetch struct {
	*Reader
	stream *Stream
	source archive.Object // the stream's object, as it is to be read
	ticket *sched.Ticket
	wanted []*window.Buffer // of that stream
	// fillers are that stream's and those of the streams that are interleaved with it,
	// the main one first.
	fillers []*filler

	endPreparing func()
	crowded      bool // a crowd was reading one of its chunks, and so will want the next

	ended    sync.WaitGroup // until every chunk has failed or been offered to the disk
	err      error
	received int64
}

// empty returns the buffers that are not full yet.
func (f *fetch) empty() (buffers []*window.Buffer) {
	for _, w := range f.fillers {
		buffers = append(buffers, w.empty...)
	}
	return buffers
}

func (f *fetch) start() {
	count := len(f.empty())
	f.ended.Add(count)
	f.metrics.fetching.Add(float64(count))
	f.tasks.Go(func() {
		err := f.fill()
		f.ticket.Done()
		if len(f.empty()) > 0 {
			f.fail(err)
		}
	})
}

// fill returns an error unless it has filled every buffer.
func (f *fetch) fill() (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("the packager crashed: %v\n%s", fault, debug.Stack())
		}
	}()
	// Memory comes first, so that no connection waits for it.
	main := f.fillers[0]
	if err := main.empty[0].Reserve(f.ctx); err != nil {
		return err
	}
	f.endPreparing = prepare(f.ctx, main.empty)
	defer f.endPreparing()
	if err = f.mux(); err == nil && len(f.empty()) > 0 {
		err = io.ErrUnexpectedEOF
	}
	return err
}

func (f *fetch) mux() error {
	var parts []packager.Part
	for _, w := range f.fillers {
		parts = append(parts, w.part())
	}
	if len(parts) > 1 {
		return f.stream.Muxer.(packager.JointMuxer).MuxJointly(f, parts)
	}
	return f.stream.Muxer.Mux(parts[0].W, f, parts[0].Output, parts[0].First, parts[0].End)
}

// prepare gets buffers ready while the archive is silent. They belong to it until
// end has returned.
func prepare(ctx context.Context, buffers []*window.Buffer) (end func()) {
	ctx, cancel := context.WithCancel(ctx)
	var preparing sync.WaitGroup
	preparing.Go(func() {
		if clock.Sleep(ctx, idleAfter) != nil {
			return
		}
		for _, b := range buffers {
			if !b.Prepare(ctx) {
				return
			}
		}
	})
	return sync.OnceFunc(func() {
		cancel()
		preparing.Wait()
	})
}

func (f *fetch) fail(err error) {
	switch {
	case errors.Is(err, archive.ErrChanged), errors.Is(err, archive.ErrNotFound):
		err = f.recheck(err)
	case errors.Is(err, sched.ErrUnwanted):
		err = errLookAgain
	case f.ctx.Err() == nil:
		f.log.Warn("cannot fetch from the archive", "key", f.source.Key, "err", err)
	}
	f.err = err
	for _, b := range f.empty() {
		b.Fail(err)
		f.endChunk()
	}
}

// recheck returns what to tell the readers of a fetch whose version the archive has refused.
func (f *fetch) recheck(refusal error) error {
	err := f.catalog.Recheck(f.ctx, f.source.Key)
	switch {
	case f.sourceOf(f.stream) != f.source:
		return errLookAgain // it may be there as an old version
	case err != nil && !errors.Is(err, catalog.ErrNotFound):
		return err
	case f.source.Noncurrent:
		f.log.Warn("the archive does not give the old version that a viewer is playing", "key", f.source.Key, "err", refusal)
	}
	return ErrChanged
}

// sourceOf returns a stream's object as the archive is to be asked for it. A raw object's URL
// names no version, so it is never read as an old one.
func (r *Reader) sourceOf(s *Stream) archive.Object {
	if r.catalog == nil {
		return s.object.Object
	}
	o := r.catalog.Readable(s.object)
	o.Noncurrent = o.Noncurrent && !s.isDownload()
	return o
}

func (f *fetch) endChunk() {
	f.metrics.fetching.Dec()
	f.ended.Done()
}

// Size and Open make a fetch the packager's media.Source.

func (f *fetch) Size() int64 { return f.stream.object.Size }

func (f *fetch) Open(offset, length int64) (io.ReadCloser, error) {
	body, err := f.archive.Read(f.ctx, f.source, offset, length)
	if err != nil {
		return nil, err
	}
	f.received += length
	return f.ticket.Meter(f.ctx, body), nil
}
