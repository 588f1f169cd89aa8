package stream

import (
	"time"

	"origin/internal/chunks"
	"origin/internal/sched"
)

// timeline is a Stream as a sched.Timeline. The scheduler keeps it after the request,
// so it holds only the outline.
type timeline struct {
	stream Stream
	reader *Reader
}

func (r *Reader) timelineOf(s *Stream) *timeline { return &timeline{stream: s.Outline(), reader: r} }

func (c *timeline) ID() chunks.Stream { return c.stream.id }

func (c *timeline) Chunks() int { return int(c.stream.id.Chunks) }

func (c *timeline) Start(n int) time.Duration { return c.stream.TimeBefore(n) }

func (c *timeline) Blocks(n int) int { return c.stream.BlocksBefore(n) }

func (c *timeline) Offset(n int) int64 {
	if n == c.Chunks() {
		return c.stream.Size()
	}
	start, _ := c.stream.Bounds(n)
	return start
}

func (c *timeline) Locate(n int) sched.Place {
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

func (c *timeline) Egress() float64 {
	if c.reader.part == nil {
		return 1
	}
	return c.reader.part.Egress()
}
