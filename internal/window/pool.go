// Package window holds runs in RAM, within one hard budget: while they arrive
// from the archive, so that any number of readers share one fetch, and
// afterwards, if the disk does not take them, for the viewers who come next.
// Package keep decides which.
//
// The memory is mapped outside the Go heap and handed out in pages. A reader
// pins only the pages that it is sending, so one that stalls can lose its run
// to eviction and keeps little from others.
//
// Locking: Pool.mu guards the pool and all of its buffers and pages. Bytes are
// copied and sent outside it: the filler alone writes beyond Buffer.filled,
// and what lies before that never changes while the page is referenced.
package window

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"golang.org/x/sync/semaphore"

	"origin/internal/runs"
	"origin/internal/window/keep"
)

const (
	pageSize = 64 << 10
	// grace is how long a complete run is safe from eviction while it has
	// readers. It ensures that every fetch gets some bytes to someone.
	grace = time.Second
	// memoryPatience bounds the wait for pages, so that an archive that hangs
	// gives errors and not an ever longer queue.
	memoryPatience = 8 * time.Second
)

var errNoMemory = errors.New("all of window.memory is taken by reads that are under way")

// Pool is the RAM that all runs share.
type Pool struct {
	arena       arena
	interrupted prometheus.Counter
	saved       prometheus.Counter
	turn        *semaphore.Weighted // serves those who wait for pages in order

	mu          sync.Mutex
	pages       []page
	free        []*page // a stack, so that memory never needed is never touched
	buffers     map[runs.ID]*Buffer
	expected    map[runs.ID]*expectation
	ranking     *keep.Ranking[*Buffer] // of the settled buffers
	unreadBytes int64
	stretched   int    // pages that readers pin beyond one each
	loosened    signal // pages were freed, or may now be
}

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

// NewPool maps a pool of the given size, which must hold the largest run.
func NewPool(size int64, s keep.Settings, metrics prometheus.Registerer) (*Pool, error) {
	count := int(size / pageSize)
	arena, err := newArena(count * pageSize)
	if err != nil {
		return nil, fmt.Errorf("map %d bytes for window.memory: %w", size, err)
	}
	p := &Pool{
		arena:    arena,
		turn:     semaphore.NewWeighted(1),
		pages:    make([]page, count),
		buffers:  map[runs.ID]*Buffer{},
		ranking:  keep.New[*Buffer](s),
		expected: map[runs.ID]*expectation{},
	}
	for i := count - 1; i >= 0; i-- {
		p.pages[i] = page{bytes: arena.bytes[i*pageSize:][:pageSize], offset: int64(i) * pageSize}
		p.free = append(p.free, &p.pages[i])
	}
	with := promauto.With(metrics)
	with.NewGauge(prometheus.GaugeOpts{
		Name: "origin_window_capacity_bytes", Help: "The budget of RAM for blocks.",
	}).Set(float64(len(arena.bytes)))
	with.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "origin_window_used_bytes", Help: "RAM that holds blocks.",
	}, func() float64 { return float64(p.Used()) })
	p.saved = with.NewCounter(prometheus.CounterOpts{
		Name: "origin_window_saved_reads_total", Help: "Requests for a run that RAM answered after its first.",
	})
	p.interrupted = with.NewCounter(prometheus.CounterOpts{
		Name: "origin_window_interrupted_total", Help: "Runs evicted while they were being sent, to be fetched again.",
	})
	return p, nil
}

// Close unmaps the pool. Nothing may be reading or filling a buffer.
func (p *Pool) Close() error { return p.arena.close() }

// Used returns the bytes of the pages that are taken.
func (p *Pool) Used() int64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	return int64(len(p.pages)-len(p.free)) * pageSize
}

// Claim makes the caller the one who fills a run, which starts at a given play
// time, or returns nil if the run is already in RAM or on its way. The caller
// must end with Settle or Fail.
func (p *Pool) Claim(id runs.ID, size int64, start time.Duration) *Buffer {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.buffers[id] != nil {
		return nil
	}
	b := &Buffer{pool: p, id: id, size: size, unread: true}
	b.rank = keep.Run[*Buffer]{Value: b, Stream: id.Stream, Start: start}
	p.unreadBytes += size
	p.buffers[id] = b
	p.announce(id)
	return b
}

// Unsettle takes a complete run back from the pool, as if the caller had just
// filled it, or returns nil if there is none. The caller must Settle it again.
func (p *Pool) Unsettle(id runs.ID) *Buffer {
	p.mu.Lock()
	defer p.mu.Unlock()
	b := p.buffers[id]
	if b == nil || !b.settled || b.onDisk {
		return nil
	}
	p.ranking.Remove(&b.rank)
	b.settled = false
	return b
}

// Join returns a reader of a run that is in RAM or on its way, or else nil.
func (p *Pool) Join(id runs.ID) *Reader {
	p.mu.Lock()
	defer p.mu.Unlock()
	if b := p.buffers[id]; b != nil {
		return b.join()
	}
	return nil
}

// allocate gives a buffer all of its pages at once; fillers that each held
// some could wait for one another for ever.
func (p *Pool) allocate(ctx context.Context, b *Buffer) error {
	if b.need() > len(p.pages) {
		return fmt.Errorf("a run of %d bytes does not fit in window.memory", b.size)
	}
	ctx, cancel := context.WithTimeoutCause(ctx, memoryPatience, errNoMemory)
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
