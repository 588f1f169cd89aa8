package cachesim

// s3fifo is S3-FIFO (Yang and others, 2023). A new chunk waits in a queue of a tenth
// of the disk. It moves to the main queue only if it is read twice more there, or
// once while it is remembered as a ghost. Moves are not counted as writes.
type s3fifo struct {
	capacity           int64
	small, main, ghost queue
	ghostBytes         int64 // of the ghosts that have not come back
	chunks             []s3chunk
}

type s3chunk struct {
	stored bool
	ghost  bool
	reads  uint8 // since it was stored, up to 3
	listed int32 // its entries in the ghost queue, of which only the newest counts
}

func newS3FIFO(d *Demand, capacity int64) *s3fifo {
	return &s3fifo{capacity: capacity, chunks: make([]s3chunk, d.chunks)}
}

func (c *s3fifo) read(r chunk) (hit, written bool) {
	s := &c.chunks[r.number]
	if s.stored {
		s.reads = min(s.reads+1, 3)
		return true, false
	}
	if r.size > c.capacity {
		return false, false
	}
	into := &c.small
	if s.ghost {
		into, s.ghost = &c.main, false
		c.ghostBytes -= r.size
	}
	for c.small.bytes+c.main.bytes+r.size > c.capacity {
		if c.small.bytes > 0 && c.small.bytes >= c.capacity/10 || c.main.bytes == 0 {
			c.evictSmall()
		} else {
			c.evictMain()
		}
	}
	into.push(queued{r.number, r.size})
	s.stored, s.reads = true, 0
	return false, true
}

func (c *s3fifo) evictSmall() {
	r := c.small.pop()
	s := &c.chunks[r.number]
	if s.reads > 1 {
		s.reads = 0
		c.main.push(r)
		return
	}
	s.stored, s.ghost = false, true
	s.listed++
	c.ghost.push(r)
	for c.ghostBytes += r.size; c.ghostBytes > c.capacity-c.capacity/10; {
		oldest := c.ghost.pop()
		g := &c.chunks[oldest.number]
		if g.listed--; g.listed == 0 && g.ghost {
			g.ghost = false
			c.ghostBytes -= oldest.size
		}
	}
}

func (c *s3fifo) evictMain() {
	r := c.main.pop()
	if s := &c.chunks[r.number]; s.reads > 0 {
		s.reads--
		c.main.push(r)
	} else {
		s.stored = false
	}
}
