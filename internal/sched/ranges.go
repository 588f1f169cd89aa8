package sched

import (
	"context"
	"errors"
	"io"
	"sync"
)

// One connection to a bucket carries only a part of what a fast link can. So a long background
// read has its next slices under way while the first is still arriving, and holds them in
// memory until their turn. Each is granted like any other read, and only one waits at a time.
// The device thus decides how many run: on a link that one of them fills, little changes.
const (
	// A read goes on in ranges once its job has taken rangesAfter, and so wants more than a
	// header, and if it has rangesLeft to go.
	rangesAfter = 1 << 20
	rangesLeft  = 16 << 20
	// It has at most maxRanges, of up to maxRange each.
	maxRanges = 8
	maxRange  = 4 << 20
)

// A BufferingJob is a Job that can hold slices in memory.
type BufferingJob interface {
	Job
	// Buffers reserves at most n buffers of a size, without waiting, and returns how many.
	Buffers(n int, size int64) (reserved int, release func())
}

// rangeReader reads the rest of a backgroundRead in several slices at once.
type rangeReader struct {
	read    *backgroundRead
	stop    context.CancelFunc
	tasks   sync.WaitGroup
	release func()

	free    chan []byte     // a nil one is yet to be allocated
	ordered chan *readRange // as they were granted; closed after the last
	current *readRange
}

type readRange struct {
	buffer, unread []byte
	err            error
	done           chan struct{} // closed when unread and err are set
}

// inRanges returns a reader of what is left of c, or nil if that is better read slice by slice.
func (c *backgroundRead) inRanges() *rangeReader {
	job, buffers := c.job.(BufferingJob)
	if !buffers || !c.device.Overlaps || c.offset < rangesAfter || c.length-c.offset < rangesLeft {
		return nil
	}
	n, release := job.Buffers(maxRanges, maxRange)
	if n < 2 {
		release()
		return nil
	}
	ctx, stop := context.WithCancel(c.ctx)
	r := &rangeReader{read: c, stop: stop, release: sync.OnceFunc(release), free: make(chan []byte, n), ordered: make(chan *readRange, n+1)}
	for range n {
		r.free <- nil
	}
	from := c.offset
	r.tasks.Go(func() {
		defer close(r.ordered)
		if err := r.request(ctx, from); err != nil {
			failed := &readRange{err: err, done: make(chan struct{})}
			close(failed.done)
			r.ordered <- failed
		}
	})
	return r
}

// request starts each slice from an offset on, as soon as it has a buffer and a grant.
func (r *rangeReader) request(ctx context.Context, offset int64) error {
	for offset < r.read.length {
		next := &readRange{done: make(chan struct{})}
		select {
		case next.buffer = <-r.free:
		case <-ctx.Done():
			return ctx.Err()
		}
		awaited, err := r.read.job.Next(ctx, r.read.length-offset)
		if err != nil {
			return err
		}
		ticket, err := r.read.grant(ctx, offset, min(r.read.length-offset, r.read.scheduler.rangeBytes(r.read.device)), awaited)
		if err != nil {
			return err
		}
		if next.buffer == nil {
			next.buffer = make([]byte, maxRange)
		}
		from := offset
		next.unread, offset = next.buffer[:ticket.Bytes], offset+ticket.Bytes
		r.tasks.Go(func() {
			defer close(next.done)
			next.err = r.fill(ctx, ticket, next.unread, from, awaited)
		})
		r.ordered <- next
	}
	return nil
}

// rangeBytes returns what one connection has lately carried in a round. A larger range would
// keep the buffers of all those after it full, and their connections idle.
func (sc *Scheduler) rangeBytes(d *Device) int64 {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	if len(d.meter.samples) == 0 {
		return firstSlice
	}
	last := d.meter.samples[len(d.meter.samples)-1]
	return min(max(int64(last.rate/max(last.reads, 1)*d.sliceRound().Seconds()), MinSlice), maxRange)
}

// fill reads p from an offset, and asks for another grant if the device breaks one off.
func (r *rangeReader) fill(ctx context.Context, ticket *Ticket, p []byte, offset int64, awaited bool) error {
	for {
		n, err := r.readSlice(ctx, ticket, p[:ticket.Bytes], offset)
		if err != nil && !errors.Is(err, ErrUnwanted) {
			return err
		}
		if p, offset = p[n:], offset+int64(n); len(p) == 0 {
			return nil
		}
		if ticket, err = r.read.grant(ctx, offset, int64(len(p)), awaited); err != nil {
			return err
		}
	}
}

func (r *rangeReader) readSlice(ctx context.Context, ticket *Ticket, p []byte, offset int64) (int, error) {
	defer ticket.Done()
	body, err := r.read.open(offset, ticket.Bytes)
	if err != nil {
		return 0, err
	}
	defer body.Close()
	var n int
	for metered := ticket.Meter(ctx, body); n < len(p); {
		got, err := metered.Read(p[n:])
		if n += got; err == io.EOF && n < len(p) {
			return n, errors.New("the archive has sent less than it was asked for") // a parser would take io.EOF for the end
		} else if err != nil && err != io.EOF {
			return n, err
		} else if ctx.Err() != nil {
			return n, ctx.Err()
		}
	}
	return n, nil
}

func (r *rangeReader) Read(p []byte) (int, error) {
	if r.current == nil {
		if r.current = <-r.ordered; r.current == nil {
			return 0, io.EOF
		}
		<-r.current.done
	}
	if r.current.err != nil {
		return 0, r.current.err
	}
	n := copy(p, r.current.unread)
	if r.current.unread = r.current.unread[n:]; len(r.current.unread) == 0 {
		r.free <- r.current.buffer
		r.current = nil
	}
	return n, nil
}

// Close ends the slices that are under way.
func (r *rangeReader) Close() error {
	r.stop()
	r.tasks.Wait()
	r.release()
	return nil
}
