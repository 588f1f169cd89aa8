package window

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

const (
	pageSize = 64 << 10
	// grace is how long a complete chunk is safe from eviction while it has
	// readers. It ensures that every fetch gets some bytes to someone.
	grace = time.Second
	// memoryTimeout bounds the wait for pages, so that an archive that hangs
	// gives errors and not an ever longer queue.
	memoryTimeout = 8 * time.Second
)

var errNoMemory = errors.New("all of window.memory is taken by reads that are under way")

type page struct {
	bytes  []byte
	offset int64 // in the arena
	refs   int   // one for its buffer, and one for each reader sending it
	// lent means that it has gone out by sendfile. A socket may still refer to its
	// memory, which must therefore be renewed before other bytes go there.
	lent bool
}

// reclaim makes a page fit for new bytes. Only the filler of a page that is still
// empty may call it, as no one else can reach such a page.
func (pg *page) reclaim() error {
	if pg.lent {
		if err := renew(pg.bytes); err != nil {
			return fmt.Errorf("renew a page of window.memory: %w", err)
		}
		pg.lent = false
	}
	return nil
}

// allocate gives a buffer all of its pages at once; fillers that each held
// some could wait for one another for ever.
func (p *Pool) allocate(ctx context.Context, b *Buffer) error {
	if b.need() > len(p.pages) {
		return fmt.Errorf("a chunk of %d bytes does not fit in window.memory", b.size)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, memoryTimeout, errNoMemory)
	defer cancel()
	if p.turn.Acquire(ctx, 1) != nil {
		return context.Cause(ctx)
	}
	defer p.turn.Release(1)
	for {
		loosened := p.take(b)
		if loosened == nil {
			return nil
		}
		select {
		case <-loosened:
		case <-time.After(grace / 4):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// take moves pages to a buffer, or returns a channel to wait on for more.
func (p *Pool) take(b *Buffer) <-chan struct{} {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.free) < b.need() {
		victim := p.victim(time.Now())
		if victim == nil {
			return p.loosened.wait()
		}
		if victim.readers > 0 {
			p.interrupted.Inc()
		}
		victim.drop(ErrGone)
	}
	p.give(b)
	return nil
}

// spare gives its pages to a buffer that can do without them for now, if no one is
// waiting for pages and half of the pool stays free. That half is all that others
// can count on while the archive hangs.
func (p *Pool) spare(b *Buffer) bool {
	if !p.turn.TryAcquire(1) {
		return false
	}
	defer p.turn.Release(1)
	p.mu.Lock()
	defer p.mu.Unlock()
	if 2*(len(p.free)-b.need()) < len(p.pages) {
		return false
	}
	p.give(b)
	return true
}

func (p *Pool) give(b *Buffer) {
	for range b.need() {
		last := len(p.free) - 1
		p.free[last].refs = 1
		b.pages, p.free = append(b.pages, p.free[last]), p.free[:last]
	}
}

// need returns how many pages the buffer takes.
func (b *Buffer) need() int { return int((b.size + pageSize - 1) / pageSize) }

// unrefAll frees backwards, so that neighbours are handed out again in order.
func (p *Pool) unrefAll(pages []*page) {
	for _, pg := range slices.Backward(pages) {
		if pg.refs--; pg.refs == 0 {
			p.free = append(p.free, pg)
			p.loosened.notify()
		}
	}
}
