// Package window holds chunks in RAM, within one hard budget: while they arrive
// from the archive, so that any number of readers share one fetch, and
// afterwards, if the disk does not take them, for the viewers who come next.
// Package keep decides which.
//
// The memory is mapped outside the Go heap and handed out in pages. A reader
// pins only the pages that it is sending, so one that stalls can lose its chunk
// to eviction and keeps little from others.
//
// Locking: Pool.mu guards the pool and all of its buffers and pages. Bytes are
// copied and sent outside it: the filler alone writes beyond Buffer.filled,
// and renews the pages there. What lies before that never changes while the page
// is referenced.
package window

import (
	"fmt"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"golang.org/x/sync/semaphore"

	"origin/internal/chunks"
	"origin/internal/window/keep"
)

// Pool is the RAM that all chunks share.
type Pool struct {
	arena       arena
	interrupted prometheus.Counter
	saved       prometheus.Counter
	turn        *semaphore.Weighted // serves those who wait for pages in order

	mu          sync.Mutex
	pages       []page
	free        []*page // a stack, so that memory never needed is never touched
	buffers     map[chunks.ID]*Buffer
	expected    map[chunks.ID]*expectation
	ranking     *keep.Ranking[*Buffer] // of the settled buffers
	unreadBytes int64
	stretched   int    // pages that readers pin beyond one each
	loosened    signal // pages were freed, or may now be
}

// NewPool maps a pool of the given size, which must hold the largest chunk.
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
		buffers:  map[chunks.ID]*Buffer{},
		ranking:  keep.New[*Buffer](s),
		expected: map[chunks.ID]*expectation{},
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
		Name: "origin_window_saved_reads_total", Help: "Requests for a chunk that RAM answered after its first.",
	})
	p.interrupted = with.NewCounter(prometheus.CounterOpts{
		Name: "origin_window_interrupted_total", Help: "Chunks evicted while they were being sent, to be fetched again.",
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

// Claim makes the caller the one who fills a chunk, which starts at a given play
// time, or returns nil if the chunk is already in RAM or on its way. The caller
// must end with Settle or Fail.
func (p *Pool) Claim(id chunks.ID, size int64, start time.Duration) *Buffer {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.buffers[id] != nil {
		return nil
	}
	b := &Buffer{pool: p, id: id, size: size, unread: true}
	b.rank = keep.Chunk[*Buffer]{Value: b, Stream: id.Stream, Start: start}
	p.unreadBytes += size
	p.buffers[id] = b
	p.announce(id)
	return b
}

// Unsettle takes a complete chunk back from the pool, as if the caller had just
// filled it, or returns nil if there is none. The caller must Settle it again.
func (p *Pool) Unsettle(id chunks.ID) *Buffer {
	p.mu.Lock()
	defer p.mu.Unlock()
	b := p.buffers[id]
	if b == nil || !b.settled || b.leaving {
		return nil
	}
	p.ranking.Remove(&b.rank)
	b.settled = false
	return b
}

// Join returns a reader of a chunk that is in RAM or on its way, or else nil.
func (p *Pool) Join(id chunks.ID) *Reader {
	p.mu.Lock()
	defer p.mu.Unlock()
	if b := p.buffers[id]; b != nil {
		return b.join()
	}
	return nil
}
