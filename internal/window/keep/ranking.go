// Package keep decides which chunks RAM keeps: those whose next viewer is nearest,
// counting viewers who are only expected to arrive. It does no I/O, holds no
// lock and takes the time as an argument.
package keep

import (
	"container/heap"
	"container/list"
	"time"

	"origin/internal/chunks"
)

const (
	// RefreshEvery is how often Refresh should be called.
	RefreshEvery = time.Second
	// promisedFirst puts every chunk that has been promised before any other.
	promisedFirst = 1000 * time.Hour
)

// Settings describe viewers who find the devices full.
type Settings struct {
	Patience time.Duration // how long they wait on average before they leave
	Loss     float64       // the share of them that may be lost
}

// Chunk is a chunk in RAM. Its owner fills in the exported fields.
type Chunk[T any] struct {
	Value  T
	Stream chunks.Stream
	Start  time.Duration // its play time

	title *title[T] // nil unless it is ranked
	due   time.Time
	index int
}

// Ranking orders chunks by when they will next be wanted.
//
// Viewers all move at the speed of play, so that time stays the same as they
// approach a chunk. It changes when one passes the chunk, which Move sees to, and
// when viewers come, go or stop. A chunk that has become more urgent is found out
// when it is about to be evicted, and Refresh finds the others.
type Ranking[T any] struct {
	settings  Settings
	titles    map[chunks.Stream]*title[T]
	ranked    byDue[T]
	cursors   list.List     // of *Cursor
	reach     time.Duration // how far off the chunks evicted lately were due
	fullUntil time.Time
	swept     time.Time
}

// New returns an empty ranking.
func New[T any](s Settings) *Ranking[T] {
	return &Ranking[T]{settings: s, titles: map[chunks.Stream]*title[T]{}}
}

// Add ranks a chunk, which must not be ranked already.
func (k *Ranking[T]) Add(r *Chunk[T], now time.Time) {
	r.title = k.title(r.Stream, now)
	r.title.chunks[r.Start] = r
	r.due = k.due(r, now)
	heap.Push(&k.ranked, r)
}

// Remove takes a chunk out, if it is ranked.
func (k *Ranking[T]) Remove(r *Chunk[T]) {
	if r.title != nil {
		heap.Remove(&k.ranked, r.index)
		delete(r.title.chunks, r.Start)
		r.title = nil
	}
}

// Evict removes and returns the chunk that will be wanted last, or nil.
func (k *Ranking[T]) Evict(now time.Time) *Chunk[T] {
	for len(k.ranked) > 0 {
		r := k.ranked[0]
		if k.rerank(r, now); k.ranked[0] == r {
			k.reach += (min(max(r.due.Sub(now), 0), unknownWait) - k.reach) / 16
			k.Remove(r)
			return r
		}
	}
	return nil
}

// Refresh catches up with the viewers, and ranks every chunk afresh.
func (k *Ranking[T]) Refresh(now time.Time) {
	k.refreshCursors(now)
	for _, r := range k.ranked {
		r.due = k.due(r, now)
	}
	heap.Init(&k.ranked)
	if now.Sub(k.swept) >= stillFor {
		k.swept = now
		for id, t := range k.titles {
			if t.forgettable(now) {
				delete(k.titles, id)
			}
		}
	}
}

func (k *Ranking[T]) rerank(r *Chunk[T], now time.Time) {
	r.due = k.due(r, now)
	heap.Fix(&k.ranked, r.index)
}

// due returns when a chunk will next be wanted.
func (k *Ranking[T]) due(r *Chunk[T], now time.Time) time.Time {
	t := r.title
	if nearest, ok := t.places.before(r.Start); ok {
		due := now.Add(r.Start - nearest.at)
		if nearest.promised > 0 {
			due = due.Add(-promisedFirst)
		}
		return due
	}
	// While viewers are being turned away, the opening of a hot title is kept as
	// if one had just arrived. That costs reads, and gives the next a window to
	// join. A title is hot if its opening is no longer than RAM reaches anyway.
	wait := t.arrivals.wait(now)
	if now.Before(k.fullUntil) {
		if opening := k.settings.Opening(wait); r.Start < opening && opening <= k.reach {
			wait = 0
		}
	}
	return now.Add(wait + r.Start)
}

// title is what is known about one stream.
type title[T any] struct {
	chunks   map[time.Duration]*Chunk[T] // by start
	places   places
	arrivals arrivals
}

func (k *Ranking[T]) title(id chunks.Stream, now time.Time) *title[T] {
	t := k.titles[id]
	if t == nil {
		t = &title[T]{chunks: map[time.Duration]*Chunk[T]{}, arrivals: arrivals{last: now}}
		k.titles[id] = t
	}
	return t
}

func (t *title[T]) forgettable(now time.Time) bool {
	return len(t.chunks) == 0 && len(t.places) == 0 && t.arrivals.stale(now)
}

// byDue is a heap with the chunk that is due last on top.
type byDue[T any] []*Chunk[T]

func (h byDue[T]) Len() int           { return len(h) }
func (h byDue[T]) Less(i, j int) bool { return h[i].due.After(h[j].due) }

func (h byDue[T]) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].index, h[j].index = i, j
}

func (h *byDue[T]) Push(x any) {
	r := x.(*Chunk[T])
	r.index = len(*h)
	*h = append(*h, r)
}

func (h *byDue[T]) Pop() any {
	last := len(*h) - 1
	r := (*h)[last]
	(*h)[last], *h = nil, (*h)[:last]
	return r
}
