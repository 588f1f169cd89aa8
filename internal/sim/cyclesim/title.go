package cyclesim

import (
	"time"

	"origin/internal/chunks"
	"origin/internal/sched"
	"origin/internal/tier/place"
)

// Title is content whose blocks all last alike. Each is a chunk of its own, so
// that a turn can be any whole number of them.
type Title struct {
	BlockTime time.Duration
	Sizes     []int64
}

// Constant returns a title of a given length with one rate, in bytes a second.
func Constant(rate float64, blockTime, length time.Duration) *Title {
	t := &Title{BlockTime: blockTime, Sizes: make([]int64, max(length/blockTime, 1))}
	for i := range t.Sizes {
		t.Sizes[i] = int64(rate * blockTime.Seconds())
	}
	return t
}

// timeline is one viewer's copy of a title, as a sched.Timeline.
type timeline struct {
	id      chunks.Stream
	title   *Title
	where   [][]*device   // for each chunk
	disk    *sched.Device // if set, it has every chunk, and takes no time
	offsets []int64
	state   []chunkState
	queued  []*sched.Read
}

type chunkState uint8

const (
	unread chunkState = iota
	arriving
	inRAM
)

// newTimeline lays a title out as Viewer.On says.
func (s *simulation) newTimeline(t *Title, on func(chunk int) place.Set) *timeline {
	c := &timeline{
		id: chunks.Stream{Title: chunks.Title(len(s.timelines))}, title: t,
		where: make([][]*device, len(t.Sizes)), offsets: make([]int64, len(t.Sizes)+1), state: make([]chunkState, len(t.Sizes)),
	}
	for chunk, size := range t.Sizes {
		c.offsets[chunk+1] = c.offsets[chunk] + size
		devices := place.Only(0)
		if on != nil {
			devices = on(chunk)
		}
		for j := range devices.All() {
			c.where[chunk] = append(c.where[chunk], s.device(j))
		}
	}
	s.timelines = append(s.timelines, c)
	return c
}

func (c *timeline) ID() chunks.Stream         { return c.id }
func (c *timeline) Chunks() int               { return len(c.title.Sizes) }
func (c *timeline) Start(n int) time.Duration { return time.Duration(n) * c.title.BlockTime }
func (c *timeline) Blocks(n int) int          { return n }
func (c *timeline) Offset(n int) int64        { return c.offsets[n] }

func (c *timeline) Locate(n int) sched.Place {
	if c.disk != nil {
		return sched.Place{Device: c.disk, Bytes: c.title.Sizes[n], Cached: true}
	}
	at := sched.Place{Device: c.where[n][0].Device, Bytes: c.title.Sizes[n], InRAM: c.state[n] != unread}
	if at.Cached = len(c.where[n]) > 1; at.Cached {
		for _, d := range c.where[n] {
			at.Copies = append(at.Copies, d.Device)
		}
	}
	return at
}

func (c *timeline) has(n int) bool { return c.disk != nil || c.state[n] == inRAM }

func (c *timeline) bitrate() int64 {
	return int64(8 * float64(c.Offset(c.Chunks())) / c.Start(c.Chunks()).Seconds())
}
