package codec

import (
	"slices"
	"sync"
)

// A backlog holds the bytes that a Splitter has yet to emit, and remembers
// which chunks they came in. Positions count from the start of the stream, so
// they stay put as the backlog moves on.
type backlog struct {
	*scratch
	base, head int64   // the positions of data[0] and of the first byte in use
	chunks     []chunk // from the one that holds head
	clock      Clock
	dropped    int64

	skip      int  // bytes still to pass over to reach the checkpoint
	unstamped bool // an earlier sample has used the first chunk's stamp
}

type chunk struct {
	Chunk
	start int64
}

type scratch struct{ data, out []byte }

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func newBacklog(from Checkpoint) backlog {
	s, _ := scratches.Get().(*scratch)
	s.data = s.data[:0]
	return backlog{scratch: s, clock: from.Clock, skip: from.Skip, unstamped: from.Clock.Running && !from.Stamped}
}

func (b *backlog) Release() {
	scratches.Put(b.scratch)
	b.scratch = nil
}

func (b *backlog) Dropped() int64 { return b.dropped }

func (b *backlog) Begin(c Chunk) {
	if b.unstamped {
		c.Stamp, b.unstamped = Stamp{}, false
	}
	start := b.end() - int64(b.skip)
	if n := len(b.chunks); n > 0 && b.chunks[n-1].start >= start {
		b.chunks = b.chunks[:n-1] // it was empty
	}
	b.chunks = append(b.chunks, chunk{c, start})
	b.advance(b.head)
}

func (b *backlog) Room() []byte {
	const least = 4 << 10
	b.compact()
	b.data = slices.Grow(b.data, least)
	return b.data[len(b.data):cap(b.data)]
}

func (b *backlog) add(p []byte) {
	if b.skip > 0 {
		n := min(b.skip, len(p))
		p, b.skip = p[n:], b.skip-n
	}
	b.compact()
	if room := b.data[len(b.data):cap(b.data)]; len(p) > 0 && len(p) <= len(room) && &p[0] == &room[0] {
		b.data = b.data[:len(b.data)+len(p)]
	} else {
		b.data = append(b.data, p...)
	}
}

func (b *backlog) compact() {
	if b.head > b.base {
		b.data = b.data[:copy(b.data, b.from(b.head))]
		b.base = b.head
	}
}

func (b *backlog) end() int64 { return b.base + int64(len(b.data)) }

func (b *backlog) from(start int64) []byte { return b.data[start-b.base:] }

func (b *backlog) between(start, end int64) []byte { return b.data[start-b.base : end-b.base] }

// claim returns the checkpoint of a sample that begins at pos, and the stamp of
// its chunk unless an earlier sample has claimed that.
func (b *backlog) claim(pos int64) (Checkpoint, Stamp) {
	c := &b.chunks[b.chunkAt(pos)]
	stamp := c.Stamp
	c.Stamp = Stamp{}
	return Checkpoint{Origin: c.Origin, Skip: int(pos - c.start), Stamped: stamp.Valid, Clock: b.clock}, stamp
}

func (b *backlog) chunkAt(pos int64) int {
	i := 0
	for i+1 < len(b.chunks) && b.chunks[i+1].start <= pos {
		i++
	}
	return i
}

// advance lets go of everything before pos.
func (b *backlog) advance(pos int64) {
	b.head = pos
	if i := b.chunkAt(pos); i > 0 {
		b.chunks = b.chunks[:copy(b.chunks, b.chunks[i:])]
	}
}

// drop is advance for bytes that are in no sample.
func (b *backlog) drop(pos int64) {
	b.dropped += pos - b.head
	b.advance(pos)
}
