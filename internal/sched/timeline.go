package sched

import (
	"time"

	"origin/internal/chunks"
)

// Timeline is a flow's content as the scheduler sees it: chunks, each
// with a time and a place.
type Timeline interface {
	ID() chunks.Stream
	// Chunks returns how many chunks there are.
	Chunks() int
	// Start, Blocks and Offset return the play time, the blocks and the bytes
	// before chunk n, which may be Chunks().
	Start(n int) time.Duration
	Blocks(n int) int
	Offset(n int) int64
	// Locate returns where chunk n is now.
	Locate(n int) Place
}

// Place says what reading a chunk takes.
type Place struct {
	Device *Device // the nearest that has it
	Bytes  int64   // to be read from that device
	Cached bool    // that device is a cache disk
	InRAM  bool    // it is in RAM or on its way, so it need not be read now
	// Elsewhere is set if another node is to send it. The rest then says what it
	// would take to stand in for that node.
	Elsewhere bool

	// The other ways to a cached chunk.
	Copies      []*Device // every disk that has it, if more than one does
	Archive     *Device
	SourceBytes int64 // to be read from the archive
}

// maxTurnBytes bounds how long one read keeps a device, and its part of the RAM.
const maxTurnBytes = 16 << 20

// turn is one read: neighbouring chunks on one device.
type turn struct {
	first, end int
	device     *Device
	bytes      int64
	inRAM      bool // the first chunk is
	elsewhere  bool // another node takes it
	spill      bool // the first chunk is cached, but read from the archive
}

// turnFrom returns the turn that starts at chunk first. It takes one cycle's
// blocks, or more if that is needed to reach chunk want. It stops short of a chunk
// for which skip is true.
func (m *model) turnFrom(c Timeline, replica *Device, first, want int, skip func(n int, at Place) bool) turn {
	at := c.Locate(first).from(replica)
	t := turn{first: first, end: first + 1, device: at.Device, bytes: at.Bytes, inRAM: at.InRAM, elsewhere: at.Elsewhere}
	t.spill = replica != nil && replica == at.Archive
	for ; t.end < c.Chunks() && (t.end < want || m.withinTurn(c, first, t.end+1)); t.end++ {
		at = c.Locate(t.end).from(replica)
		if at.Device != t.device || at.Elsewhere != t.elsewhere || skip(t.end, at) || t.bytes+at.Bytes > maxTurnBytes {
			break
		}
		t.bytes += at.Bytes
	}
	return t
}

// withinTurn reports whether chunks [first, end) are no more than a turn's worth.
func (m *model) withinTurn(c Timeline, first, end int) bool {
	// The allowance keeps 30 frames at 29.97 Hz from counting as over a second.
	cycle := m.cycle + m.cycle/50
	if m.policy == RoundRobin {
		return c.Blocks(end)-c.Blocks(first) <= int(cycle/m.shortestBlock)
	}
	return c.Start(end)-c.Start(first) <= cycle
}

// toRead reports whether a turn is this node's, and still to be taken.
func (t turn) toRead() bool { return !t.inRAM && !t.elsewhere }

func inRAM(_ int, at Place) bool { return at.InRAM }

// blockTime returns how long a timeline's blocks last on average.
func blockTime(c Timeline) time.Duration {
	return max(c.Start(c.Chunks())/time.Duration(c.Blocks(c.Chunks())), time.Millisecond)
}

// rate returns the mean bytes a second that a viewer of a timeline is sent.
func rate(c Timeline) float64 {
	return float64(c.Offset(c.Chunks())) / max(c.Start(c.Chunks()), time.Second).Seconds()
}
