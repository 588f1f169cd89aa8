package cyclesim

import (
	"time"

	"origin/internal/runs"
	"origin/internal/sched"
)

// Title is content whose blocks all last alike. Each is a run of its own, so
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

// course is one viewer's copy of a title, as a sched.Course.
type course struct {
	id      runs.Stream
	title   *Title
	where   [][]*sched.Device // for each run
	offsets []int64
	state   []runState
}

type runState uint8

const (
	unread runState = iota
	arriving
	inRAM
)

func newCourse(n int, t *Title, where [][]*sched.Device) *course {
	c := &course{id: runs.Stream{Title: runs.Title(n)}, title: t, where: where, state: make([]runState, len(t.Sizes))}
	c.offsets = make([]int64, len(t.Sizes)+1)
	for i, size := range t.Sizes {
		c.offsets[i+1] = c.offsets[i] + size
	}
	return c
}

func (c *course) ID() runs.Stream           { return c.id }
func (c *course) Runs() int                 { return len(c.title.Sizes) }
func (c *course) Start(n int) time.Duration { return time.Duration(n) * c.title.BlockTime }
func (c *course) Blocks(n int) int          { return n }
func (c *course) Offset(n int) int64        { return c.offsets[n] }

func (c *course) Locate(n int) sched.Place {
	at := sched.Place{Device: c.where[n][0], Bytes: c.title.Sizes[n], InRAM: c.state[n] != unread}
	if len(c.where[n]) > 1 {
		at.Cached, at.Copies = true, c.where[n]
	}
	return at
}
