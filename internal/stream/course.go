package stream

import (
	"time"

	"origin/internal/chunks"
	"origin/internal/sched"
)

// course is a Stream as a sched.Course. The scheduler keeps it after the request,
// so it holds only the outline.
type course struct {
	stream Stream
	reader *Reader
}

func (r *Reader) courseOf(s *Stream) *course { return &course{stream: s.Outline(), reader: r} }

func (c *course) ID() chunks.Stream { return c.stream.id }

func (c *course) Chunks() int { return int(c.stream.id.Chunks) }

func (c *course) Start(n int) time.Duration { return c.stream.TimeBefore(n) }

func (c *course) Blocks(n int) int { return c.stream.BlocksBefore(n) }

func (c *course) Offset(n int) int64 {
	if n == c.Chunks() {
		return c.stream.Size()
	}
	start, _ := c.stream.Bounds(n)
	return start
}

func (c *course) Locate(n int) sched.Place {
	r, id := c.reader, c.stream.id.Chunk(n)
	size, source, inRAM := c.stream.SizeOf(n), c.stream.SourceBytes(n), r.pool.Has(id)
	elsewhere := r.part != nil && id.OutputID != chunks.RawSlices && !r.part.Owns(id)
	disk, copies := r.tier.Locate(id)
	if disk == nil {
		return sched.Place{Device: r.link, Bytes: source, InRAM: inRAM, Elsewhere: elsewhere}
	}
	return sched.Place{
		Device: disk, Bytes: size, Cached: true, InRAM: inRAM, Elsewhere: elsewhere,
		Copies: copies, Archive: r.link, SourceBytes: source,
	}
}

func (c *course) Egress() float64 {
	if c.reader.part == nil {
		return 1
	}
	return c.reader.part.Egress()
}
