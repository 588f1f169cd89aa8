package cachesim

import (
	"math"
	"slices"

	"origin/internal/tier/ranking"
)

// belady knows the future, and keeps the chunks that are needed soonest. It need
// not store what it reads. When chunks are of one size, no policy misses less.
type belady struct {
	room   int64
	next   []uint32 // for each read to come, the number of the next read of that chunk
	chunks []rankedChunk
	ranked ranking.Heap[*rankedChunk]
}

const never = math.MaxUint32

func newBelady(d *Demand, capacity int64) *belady {
	reads := 0
	for _, v := range d.viewings {
		reads += int(v.chunks)
	}
	next, soonest := make([]uint32, reads), slices.Repeat([]uint32{never}, d.chunks)
	for _, v := range slices.Backward(d.viewings) {
		for n := int(v.chunks) - 1; n >= 0; n-- {
			reads--
			number := d.titles[v.title].first + n
			next[reads], soonest[number] = soonest[number], uint32(reads)
		}
	}
	return &belady{room: capacity, next: next, chunks: make([]rankedChunk, d.chunks)}
}

func (c *belady) read(r chunk) (hit, written bool) {
	next := c.next[0]
	c.next = c.next[1:]
	s, value := &c.chunks[r.number], -float64(next)
	if hit = s.size > 0; !hit {
		if next == never || !c.makeRoom(r.size, value) {
			return false, false
		}
		s.size, c.room = r.size, c.room-r.size
	}
	c.ranked.Set(s, value)
	return hit, !hit
}

// makeRoom evicts chunks of less than some value, but only if that frees enough.
func (c *belady) makeRoom(size int64, value float64) bool {
	var victims []*rankedChunk
	room := c.room
	for room < size {
		v := c.ranked.Least()
		if v == nil || v.Value() > value {
			for _, spared := range victims {
				c.ranked.Set(spared, spared.Value())
			}
			return false
		}
		c.ranked.Remove(v)
		victims, room = append(victims, v), room+v.size
	}
	for _, v := range victims {
		v.size = 0
	}
	c.room = room
	return true
}
