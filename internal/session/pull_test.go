package session

import (
	"testing"
	"time"

	"origin/internal/chunks"
	"origin/internal/packager"
	"origin/internal/sched"
)

// even is a timeline whose chunks are alike.
type even struct {
	id     chunks.Stream
	device *sched.Device
}

func (c even) ID() chunks.Stream       { return c.id }
func (even) Chunks() int               { return titleChunks }
func (even) Start(n int) time.Duration { return time.Duration(n) * chunkTime }
func (even) Blocks(n int) int          { return n }
func (even) Offset(n int) int64        { return int64(n) << 20 }
func (c even) Locate(int) sched.Place  { return sched.Place{Device: c.device, Bytes: 1 << 20} }

// behindEdge is a table and a planner for one title.
type behindEdge struct {
	*Table
	planner *sched.Planner
	device  *sched.Device
}

func newBehindEdge() behindEdge {
	return behindEdge{
		Table:   NewTable(false, nil),
		planner: sched.NewPlanner(sched.Settings{Policy: sched.Proportional, Cycle: chunkTime, Edge: true}),
		device:  sched.NewDevice(sched.Spec{Kind: "archive", Bandwidth: 1e9, Overlaps: true}),
	}
}

func pulled(title chunks.Title) Content {
	c := file(title, packager.Main)
	c.Pulled = true
	return c
}

// arrive lets a viewer of the first rendition in, and returns its pull if it needs one.
func (e behindEdge) arrive(t *testing.T) *Track {
	t.Helper()
	flow, err := e.planner.Admit(even{pulled(1).ID, e.device}, time.Now())
	if err != nil {
		t.Fatal(err)
	}
	if flow.AtEdge() {
		return nil
	}
	track := NewTrack(flow)
	e.Start(atHome, pulled(1), Tracks{track})
	return track
}

// miss asks for chunk n from a new address. The edge holds the chunks from heldFrom up to it.
func (e behindEdge) miss(rendition chunks.Title, heldFrom, n int) Step {
	at := Position{Chunk: n, Previous: n - 1, From: even{}.Start(n), To: even{}.Start(n + 1), HeldFrom: even{}.Start(heldFrom)}
	return e.Reach(Player{Address: at.From.String(), Session: at.To.String(), Asset: 1}, pulled(rendition), at, newFlow)
}

func TestAPullGetsTheMissesThatFollowOnFromIt(t *testing.T) {
	e := newBehindEdge()
	pull := e.arrive(t)
	if seek := e.miss(1, 500, 500); seek.Track == pull || !seek.Entitled {
		t.Error("a seek did not start a pull of its own")
	}
	for _, n := range []int{40, 41, 41, 42, 90} {
		if e.miss(1, 0, n).Track != pull {
			t.Errorf("chunk %d went to another pull", n)
		}
		e.miss(1, 700, 700+n)
	}
}

func TestOnlyAPullThatIsNotSharedChangesRendition(t *testing.T) {
	for _, shared := range []bool{false, true} {
		e := newBehindEdge()
		pull := e.arrive(t)
		if shared && e.arrive(t) != nil {
			t.Fatal("the second viewer did not join the first")
		}
		e.miss(1, 0, 0)
		if moved := e.miss(2, 1, 1).Track == pull; moved == shared {
			t.Errorf("with shared %t, moved is %t", shared, moved)
		}
	}
}
