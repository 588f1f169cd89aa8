package stream

import (
	"time"

	"origin/internal/runs"
	"origin/internal/sched"
)

// rawBlockTime is what a raw block counts as lasting. Nothing is known of an
// object's real rate; this one, 8 Mb/s, only ranks its reads among other guests'.
const rawBlockTime = time.Second

// course is a Stream as a sched.Course.
type course struct {
	stream Stream
	reader *Reader
}

func (r *Reader) courseOf(s *Stream) *course { return &course{stream: *s, reader: r} }

func (c *course) ID() runs.Stream { return c.stream.id }

func (c *course) Runs() int { return int(c.stream.id.Runs) }

func (c *course) Start(n int) time.Duration {
	switch spans := c.stream.spans; {
	case spans == nil:
		return time.Duration(n) * rawBlockTime
	case n == len(spans):
		return spans[n-1].Start + spans[n-1].Duration
	default:
		return spans[n].Start
	}
}

func (c *course) Blocks(n int) int {
	if c.stream.spans == nil || n == 0 {
		return n
	}
	return c.stream.spans[n-1].End
}

func (c *course) Rate() float64 {
	return float64(c.stream.size) / max(c.Start(c.Runs()), time.Second).Seconds()
}

func (c *course) Locate(n int) sched.Place {
	r, id := c.reader, c.stream.id.Run(n)
	start, end := c.stream.bounds(n)
	at := sched.Place{Device: r.link, Bytes: end - start, InRAM: r.pool.Has(id)}
	if disk, ok := r.tier.Locate(id); ok {
		at.Device = r.disks[disk]
	} else if c.stream.spans != nil {
		at.Bytes = c.stream.spans[n].SourceBytes
	}
	return at
}
