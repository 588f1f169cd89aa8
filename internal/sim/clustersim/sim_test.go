package clustersim

import (
	"math"
	"slices"
	"testing"
	"time"
)

// short is the command's default workload with shorter titles.
var short = Comparison{
	Slots: 10, Load: 0.9, Titles: 200, Zipf: 0.271, Chunks: 30, ChunkTime: 6 * time.Second, Jitter: 500 * time.Millisecond,
	Herded: 0.2, Herds: 10, Patience: 6 * time.Second, Seed: 1,
}

func (c Comparison) row(p Placement, s Stagger, servers int) Row {
	audience := c.audience(servers)
	return c.simulate(audience, c.layout(p, servers, audience), s)
}

func TestDelayStaysFlatWithStaggeringAndGrowsWithout(t *testing.T) {
	// A viewer may start at the end of its slot, and the next at the start of its own.
	bound := (2*short.round(1).Slot() + short.Jitter).Seconds()
	var last Row
	for _, servers := range []int{1, 8, 128, 1024} {
		with, without := short.row(RoundRobin, Unbounded, servers), short.row(RoundRobin, Off, servers)
		t.Logf("%d servers: at worst %.2f s with staggering and %.2f s without", servers, with.WorstDelay, without.WorstDelay)
		if with.WorstDelay > bound || with.Buffer != 2 || with.NoSlot != 0 || with.Viewers != 9*servers {
			t.Errorf("staggered: got %+v; want a delay of at most %v s", with, bound)
		}
		if without.WorstDelay < 2*last.WorstDelay || without.MeanDelay <= last.MeanDelay {
			t.Errorf("not staggered: got %+v after %+v; want the delay to grow", without, last)
		}
		last = without
	}
}

func TestTheMeanWaitIs8SlotsAt72Of80(t *testing.T) {
	w := short.wait()
	if w.Taken != 72 || w.Slots != 80 || w.Formula != 8 || math.Abs(w.Scattered-8) > 0.2 || w.Settled < w.Scattered+1 {
		t.Errorf("got %+v; want 8 slots, and more once the taken slots bunch", w)
	}
}

func TestNeitherHashingNorBoundedPatienceKeepsDelayFlat(t *testing.T) {
	paper, impatient, hashed := short.row(RoundRobin, Unbounded, 64), short.row(RoundRobin, Bounded, 64), short.row(Hashed, Unbounded, 64)
	if impatient.NoSlot == 0 || impatient.MeanWait > short.Patience.Seconds() ||
		min(impatient.WorstDelay, hashed.WorstDelay) < 5*paper.WorstDelay {
		t.Errorf("got %+v and %+v, beside the paper's %+v", impatient, hashed, paper)
	}
}

func TestAHerdQueuesOrElseWaits(t *testing.T) {
	c := Comparison{Slots: 6, Titles: 1, Chunks: 10, ChunkTime: 6 * time.Second, Patience: 2 * time.Second}
	herd := make([]viewer, 12) // each takes 1 s of a server, and all come at once
	l := c.layout(RoundRobin, 4, herd)
	for _, want := range []Row{
		{Stagger: Off, MeanDelay: 6.5, WorstDelay: 12, Buffer: 3, StartUp: 18},
		// Ten start at 0 s, one at 1 s and one at 2 s.
		{Stagger: Bounded, MeanDelay: 6.25, WorstDelay: 10, Buffer: 3, MeanWait: 0.25, NoSlot: 9, StartUp: 16.25},
		{Stagger: Unbounded, MeanDelay: 1, WorstDelay: 1, Buffer: 2, MeanWait: 5.5, StartUp: 6.5},
	} {
		want.Placement, want.Servers, want.Viewers = RoundRobin, 4, 12
		got := c.simulate(herd, l, want.Stagger)
		for _, sum := range []*float64{&got.MeanDelay, &got.MeanWait, &got.StartUp} {
			*sum = math.Round(*sum*1e6) / 1e6
		}
		if got != want {
			t.Errorf("got %+v; want %+v", got, want)
		}
	}
}

func TestALateRequestDoesNotHoldUpAnEarlierOne(t *testing.T) {
	var s server
	s.ask(9 * time.Second)
	s.serve(6*time.Second, time.Second)
	s.ask(7 * time.Second)
	if served := s.serve(12*time.Second, time.Second); served != 2 || s.worst != time.Second {
		t.Errorf("served %d, at worst in %v; want 2, each in 1s", served, s.worst)
	}
}

func TestTheSeedDecidesTheOutcome(t *testing.T) {
	other := short
	other.Seed++
	first, again := short.row(Hashed, Bounded, 8), short.row(Hashed, Bounded, 8)
	if first != again || slices.Equal(short.audience(8), other.audience(8)) {
		t.Error("want the same outcome from one seed, and another audience from the next")
	}
}
