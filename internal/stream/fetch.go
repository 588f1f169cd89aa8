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
	"origin/internal/clock"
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
	ticket *sched.Ticket
	empty  []*window.Buffer // those that are not full yet

	endPreparing func()
	crowded      bool // a crowd was reading one of its chunks, and so will want the next

	ended    sync.WaitGroup // until every chunk has failed or been offered to the disk
	err      error
	received int64
}

// newFetch claims the chunks of [first, end) up to the first that is cached or on
// its way, or that RAM has no room to hold until it is wanted. If that leaves
// none, it ends the ticket and returns nil.
func (r *Reader) newFetch(ticket *sched.Ticket, s *Stream, first, end int) *fetch {
	f := &fetch{Reader: r, stream: s, ticket: ticket}
	for n := first; n < end; n++ {
		id, size := s.id.Chunk(n), s.SizeOf(n)
		if n > first && size > r.pool.RoomAhead() {
			break
		}
		b := r.pool.Claim(id, size, s.TimeBefore(n))
		if b == nil {
			break
		}
		// A chunk reaches the disk before it leaves RAM. Looking at the disk after
		// claiming RAM therefore cannot miss one that was moving.
		if r.tier.Has(id) && (!ticket.Spill || !r.tier.Cold(id)) {
			b.Fail(errLookAgain)
			break
		}
		f.empty = append(f.empty, b)
	}
	if len(f.empty) == 0 {
		ticket.Done()
		return nil
	}
	return f
}

func (f *fetch) start() {
	f.ended.Add(len(f.empty))
	f.metrics.fetching.Add(float64(len(f.empty)))
	f.tasks.Go(func() {
		err := f.fill()
		f.ticket.Done()
		if len(f.empty) > 0 {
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
	if err := f.empty[0].Reserve(f.ctx); err != nil {
		return err
	}
	f.endPreparing = prepare(f.ctx, f.empty)
	defer f.endPreparing()
	first := int(f.empty[0].ID().N)
	if err = f.stream.Muxer.Mux(f, f, &f.stream.Output, first, first+len(f.empty)); err == nil && len(f.empty) > 0 {
		err = io.ErrUnexpectedEOF
	}
	return err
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
	key := f.stream.object.Key
	switch {
	case errors.Is(err, archive.ErrChanged), errors.Is(err, archive.ErrNotFound):
		f.catalog.Recheck(f.ctx, key)
		err = ErrChanged
	case errors.Is(err, sched.ErrUnwanted):
		err = errLookAgain
	case f.ctx.Err() == nil:
		f.log.Warn("cannot fetch from the archive", "key", key, "err", err)
	}
	f.err = err
	for _, b := range f.empty {
		b.Fail(err)
		f.endChunk()
	}
}

func (f *fetch) endChunk() {
	f.metrics.fetching.Dec()
	f.ended.Done()
}

// Size and Open make a fetch the packager's media.Source.

func (f *fetch) Size() int64 { return f.stream.object.Size }

func (f *fetch) Open(offset, length int64) (io.ReadCloser, error) {
	body, err := f.archive.Read(f.ctx, f.stream.object.Object, offset, length)
	if err != nil {
		return nil, err
	}
	f.received += length
	return f.ticket.Meter(f.ctx, body), nil
}

// Write spreads the packager's output over the buffers.
func (f *fetch) Write(p []byte) (written int, err error) {
	f.endPreparing()
	for written < len(p) {
		if len(f.empty) == 0 {
			return written, io.ErrShortWrite
		}
		b := f.empty[0]
		if err := b.Reserve(f.ctx); err != nil {
			return written, err
		}
		n, full, err := b.Fill(p[written:])
		if written += n; err != nil {
			return written, err
		}
		if full {
			f.empty = f.empty[1:]
			f.store(b)
		}
	}
	return written, nil
}
