package sched

import (
	"testing"
	"time"
)

// newEdgeBench returns a bench behind an edge.
func newEdgeBench(t *testing.T, room float64) *bench {
	t.Helper()
	b := newBench(t, room)
	b.Planner = NewPlanner(Settings{Policy: Proportional, Cycle: chunkTime, Memory: 256 << 20, Edge: true})
	return b
}

// held returns a title of which the edge has been sent the first chunks, for a viewer who has left.
func (b *bench) held(chunks, of int) *flat {
	c := b.title()
	c.chunks = of
	s := b.admit(c)
	for n := range chunks {
		b.get(s, n)
	}
	b.pass(2 * PauseSilence)
	return c
}

func (b *bench) wantAtEdge(c Timeline, when string) {
	b.t.Helper()
	if s, err := b.Admit(c, b.now); err != nil || !s.AtEdge() {
		b.t.Fatalf("%s, a viewer was not left to the edge: %v", when, err)
	}
}

func (b *bench) wantRefused(r Request, when string) {
	b.t.Helper()
	if _, err := b.letIn(r, b.weigh(r, b.now), b.now); err == nil {
		b.t.Fatalf("a viewer was let in %s", when)
	}
}

func TestViewersOfATitleThatTheEdgeHoldsReserveNothing(t *testing.T) {
	b := newEdgeBench(t, 1)
	c := b.held(20, 20)
	other := b.admit(b.title())
	b.wantFull("on a full link")
	for range 200 {
		b.wantAtEdge(c, "on a full link")
	}
	if len(b.flows) != 1 {
		t.Errorf("%d flows are enrolled; want 1", len(b.flows))
	}
	b.pass(edgeRetention-time.Minute, other)
	b.wantAtEdge(c, "within the hour")
	b.pass(2*time.Minute, other)
	b.wantAtEdge(c, "while the title has viewers")
	b.pass(edgeRetention + 2*time.Minute)
	if b.edge.of(0, c) != nil {
		t.Error("a title with no viewers is still taken to be held")
	}
}

func TestAPullIsKeptForThoseBehindIt(t *testing.T) {
	b := newEdgeBench(t, 1)
	c := b.title()
	first := b.admit(c)
	b.wantAtEdge(c, "beside one who has not started")
	b.pass(10*time.Minute, first)
	b.wantAtEdge(c, "ten minutes behind another")

	b.pass(10 * time.Minute) // the first has left
	b.wantFull("before the second had come to the frontier")
	b.pass(PauseSilence + 4*chunkTime)
	b.admit(b.title())
}

func TestAPullWaitsAtTheFrontierAndIsReadAhead(t *testing.T) {
	b := newEdgeBench(t, 1)
	c := b.held(50, 100)
	s := b.admit(c)
	if s.AtEdge() || s.next != 50 {
		t.Fatalf("the viewer's pull is at chunk %d; want 50", s.next)
	}
	b.pass(c.Start(49))
	b.wantFull("while a viewer played from the edge")
	b.get(s, 50)
	if turns := b.pass(2 * chunkTime); len(turns) == 0 || turns[0].First != 51 {
		t.Errorf("got the turns %+v; want one for chunk 51", turns)
	}
}

func TestPullsThatMeetShareOneReservation(t *testing.T) {
	b := newEdgeBench(t, 2)
	c := b.title()
	r := Whole(c)
	r.Start = c.Start(10)
	ahead, err := b.letIn(r, b.weigh(r, b.now), b.now)
	if err != nil {
		t.Fatal(err)
	}
	behind := b.admit(c)
	b.wantFull("beside two pulls")
	b.pass(c.Start(12), ahead, behind)
	if behind.next < ahead.next {
		t.Errorf("the second pull is at chunk %d, which the edge holds", behind.next)
	}
	b.admit(b.title())
}

func TestTheEdgeIsNotTrustedOnceItAsksAgain(t *testing.T) {
	b := newEdgeBench(t, 1)
	c := b.held(20, 20)
	other := b.admit(b.title())
	miss := BestEffort(c)
	miss.Entitle(0)

	b.getOf(miss, c, 3)
	b.pass(doubtTime+PlanEvery, other)
	b.wantAtEdge(c, "after one stray request")

	b.getOf(miss, c, 0)
	b.pass(chunkTime, other)
	b.getOf(miss, c, 1)
	b.pass(time.Minute, other)
	b.wantRefused(Whole(c), "for a title that the edge has lost")
}

func TestWhatTheEdgeHoldsUnderOlderURLsDoesNotCount(t *testing.T) {
	b := newEdgeBench(t, 1)
	r := Whole(b.held(20, 20))
	b.admit(b.title())
	r.URLsSince = b.now
	b.wantRefused(r, "with a new token")
}

func TestUnsharedURLsSayNothingOfWhatTheEdgeHolds(t *testing.T) {
	b := newEdgeBench(t, 1)
	held, cold := b.held(20, 20), b.title()
	cold.chunks = 20
	for _, c := range []*flat{held, cold} {
		s := BestEffort(c)
		s.Entitle(0)
		for n := range c.chunks {
			b.Begin(s, c, n, Report{Unshared: true}, b.now)
			b.End(s, c, n, true, b.now)
			b.Progress(s, c, n, true, Report{Unshared: true}, b.now)
		}
	}
	b.pass(2 * PauseSilence)
	b.admit(b.title())
	b.wantAtEdge(held, "after its segments were asked for by other URLs")
	b.wantRefused(Whole(cold), "for a title that the edge holds only by other URLs")
}

func TestARungAloneIsNotHeldForItsLadder(t *testing.T) {
	b := newEdgeBench(t, 1)
	held, pulled := Whole(b.held(20, 20)), b.title()
	b.pass(time.Minute, b.admit(pulled))
	for _, r := range []Request{held, Whole(pulled)} {
		b.wantAtEdge(r.Renditions[0].Timeline, "by the same URLs")
		r.Asset = 7
		b.wantRefused(r, "by the URLs of another key")
	}
}

func TestAFullOriginOffersTheRenditionsThatTheEdgeHolds(t *testing.T) {
	b := newEdgeBench(t, 1)
	held, cold := b.held(20, 20), b.title()
	b.admit(b.title())
	r := Request{Renditions: []Rendition{{Timeline: cold}, {Timeline: held}}}
	s, err := b.letIn(r, b.weigh(r, b.now), b.now)
	if err != nil || s.Offered(0) || !s.Offered(1) {
		t.Fatalf("got %v; want only the second rendition to be offered", err)
	}
}

func TestAPullThatHasNotChosenWaitsForAnyRendition(t *testing.T) {
	b := newEdgeBench(t, 3)
	low, high := b.held(50, 100), b.title()
	high.bytes = 2 * chunkBytes
	r := Request{Renditions: []Rendition{{Timeline: low}, {Timeline: high}}}
	s, err := b.letIn(r, b.weigh(r, b.now), b.now)
	if err != nil {
		t.Fatal(err)
	}
	if b.pass(low.Start(50)); !s.Live() {
		t.Error("the reservation lapsed while the viewer could have been playing from the edge")
	}
}
