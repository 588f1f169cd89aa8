package stream

import (
	"time"

	"origin/internal/chunks"
	"origin/internal/packager"
	"origin/internal/sched"
)

// timeline is a Stream as a sched.TrackTimeline. The scheduler keeps it after the request,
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
		return sched.Place{Device: r.linkOf(&c.stream), Bytes: source, InRAM: inRAM, Elsewhere: elsewhere}
	}
	return sched.Place{
		Device: disk, Bytes: size, Cached: true, InRAM: inRAM, Elsewhere: elsewhere,
		Copies: copies, Archive: r.linkOf(&c.stream), SourceBytes: source,
	}
}

func (c *timeline) Skips(n int) bool {
	start, end := c.stream.Extent(n)
	return start == end
}

func (c *timeline) ReadWith() chunks.Stream {
	id := c.stream.id
	if c.stream.Interleaved {
		id.OutputID = id.OutputID.Main()
	}
	return id
}

func (c *timeline) Egress() float64 {
	share := 1.0
	if c.stream.Role == packager.AlternateAudio {
		share = c.trackShare()
	}
	if c.reader.part == nil {
		return share
	}
	return share * c.reader.part.Egress()
}

// trackShare estimates from a few chunks how much of the output is the track's.
func (c *timeline) trackShare() float64 {
	const samples = 8
	var track, all int64
	for i := range samples {
		n := i * c.Chunks() / samples
		start, end := c.stream.Extent(n)
		track, all = track+end-start, all+c.stream.SizeOf(n)
	}
	return float64(track) / float64(max(all, 1))
}

// newFlow returns a best-effort flow through the timeline.
func (c *timeline) newFlow() *sched.Flow {
	if c.stream.Role == packager.AlternateAudio {
		return sched.Audio(c)
	}
	return sched.BestEffort(c)
}
