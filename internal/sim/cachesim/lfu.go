package cachesim

import "origin/internal/tier/ranking"

// rankedRun is a run in a cache that evicts by some value.
type rankedRun struct {
	ranking.Place
	size int64 // zero unless it is stored
}

// lfu stores every run, and evicts the one that has been read least often, or
// of those the one read longest ago. Counts outlive eviction, which makes it
// nearly the best possible on demand that never changes.
type lfu struct {
	capacity, used int64
	runs           []rankedRun
	ranked         ranking.Heap[*rankedRun]
}

func newLFU(d *Demand, capacity int64) *lfu {
	return &lfu{capacity: capacity, runs: make([]rankedRun, d.runs)}
}

func (c *lfu) read(r run) (hit, written bool) {
	if r.size > c.capacity {
		return false, false
	}
	s := &c.runs[r.number]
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
