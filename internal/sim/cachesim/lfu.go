package cachesim

import "origin/internal/tier/ranking"

// rankedChunk is a chunk in a cache that evicts by some value.
type rankedChunk struct {
	ranking.Place
	size int64 // zero unless it is stored
}

// lfu stores every chunk, and evicts the one that has been read least often, or
// of those the one read longest ago. Counts outlive eviction, which makes it
// nearly the best possible on demand that never changes.
type lfu struct {
	capacity, used int64
	chunks         []rankedChunk
	ranked         ranking.Heap[*rankedChunk]
}

func newLFU(d *Demand, capacity int64) *lfu {
	return &lfu{capacity: capacity, chunks: make([]rankedChunk, d.chunks)}
}

func (c *lfu) read(r chunk) (hit, written bool) {
	if r.size > c.capacity {
		return false, false
	}
	s := &c.chunks[r.number]
	if hit = s.size > 0; !hit {
		for c.used += r.size; c.used > c.capacity; {
			victim := c.ranked.Least()
			c.ranked.Remove(victim)
			c.used, victim.size = c.used-victim.size, 0
		}
		s.size = r.size
	}
	c.ranked.Set(s, s.Value()+1)
	return hit, !hit
}
