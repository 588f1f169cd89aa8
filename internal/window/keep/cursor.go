package keep

import (
	"cmp"
	"container/list"
	"slices"
	"time"

	"origin/internal/chunks"
)

// stillFor is how long a viewer who does not move still counts as coming.
const stillFor = 40 * time.Second

// Cursor is one viewer's place. It starts nowhere.
type Cursor struct {
	// Promised, if set, reports whether the viewer has no share of any device,
	// and depends on the chunks before it staying in RAM.
	Promised func() bool

	place   place
	moved   time.Time
	element *list.Element
}

type place struct {
	stream   chunks.Stream
	at       time.Duration
	promised bool
}

// Move puts a viewer at the start of the next chunk that it needs.
func (k *Ranking[T]) Move(c *Cursor, s chunks.Stream, at time.Duration, now time.Time) {
	to := place{stream: s, at: at, promised: c.Promised != nil && c.Promised()}
	c.moved = now
	if c.element == nil {
		c.place, c.element = to, k.cursors.PushBack(c)
		k.title(to.stream, now).places.add(to, 1)
		return
	}
	from := c.place
	if from == to {
		return
	}
	left := k.titles[from.stream]
	left.places.add(from, -1)
	c.place = to
	k.title(to.stream, now).places.add(to, 1)
	if passed := left.chunks[from.at]; passed != nil {
		k.rerank(passed, now)
	}
}

// refreshCursors forgets viewers who have stopped, and notes which of the
// others have joined or left a window.
func (k *Ranking[T]) refreshCursors(now time.Time) {
	for next := k.cursors.Front(); next != nil; {
		c := next.Value.(*Cursor)
		next = next.Next()
		gone, promised := now.Sub(c.moved) >= stillFor, c.Promised != nil && c.Promised()
		if !gone && promised == c.place.promised {
			continue
		}
		places := &k.titles[c.place.stream].places
		places.add(c.place, -1)
		if c.place.promised = promised; gone {
			k.cursors.Remove(c.element)
			c.element = nil
		} else {
			places.add(c.place, 1)
		}
	}
}

// places counts a stream's viewers by where they are, in order of play.
type places []crowd

type crowd struct {
	at                time.Duration
	viewers, promised int
}

func (ps places) find(at time.Duration) (int, bool) {
	return slices.BinarySearchFunc(ps, at, func(c crowd, at time.Duration) int { return cmp.Compare(c.at, at) })
}

func (ps *places) add(p place, viewers int) {
	i, found := ps.find(p.at)
	if !found {
		*ps = slices.Insert(*ps, i, crowd{at: p.at})
	}
	c := &(*ps)[i]
	if p.promised {
		c.promised += viewers
	}
	if c.viewers += viewers; c.viewers == 0 {
		*ps = slices.Delete(*ps, i, i+1)
	}
}

// before returns the nearest viewers who have yet to pass a time.
func (ps places) before(at time.Duration) (crowd, bool) {
	i, found := ps.find(at)
	if found {
		return ps[i], true
	}
	if i == 0 {
		return crowd{}, false
	}
	return ps[i-1], true
}
