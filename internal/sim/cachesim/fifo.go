package cachesim

// queue holds chunks in their order of arrival.
type queue struct {
	chunks []queued
	bytes  int64
}

type queued struct {
	number int
	size   int64
}

func (q *queue) push(r queued) {
	q.chunks = append(q.chunks, r)
	q.bytes += r.size
}

func (q *queue) pop() queued {
	r := q.chunks[0]
	q.chunks = q.chunks[1:]
	q.bytes -= r.size
	return r
}

// fifo stores every chunk, and evicts the one that was stored first.
type fifo struct {
	queue
	capacity int64
	stored   []bool
}

func (c *fifo) read(r chunk) (hit, written bool) {
	if c.stored[r.number] || r.size > c.capacity {
		return c.stored[r.number], false
	}
	for c.bytes+r.size > c.capacity {
		c.stored[c.pop().number] = false
	}
	c.push(queued{r.number, r.size})
	c.stored[r.number] = true
	return false, true
}
