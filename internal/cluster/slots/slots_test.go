package slots

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

var (
	round = Round{Servers: 8, Chunk: 6 * time.Second, Slots: 10}
	noon  = time.Unix(1_800_000_000, 0)
)

func TestAHerdStartsOneSlotApartUntilItsPatienceEnds(t *testing.T) {
	var table Table
	now := noon.Add(100 * time.Millisecond)
	for i, want := range []time.Duration{0, 500 * time.Millisecond, 1100 * time.Millisecond, 1700 * time.Millisecond} {
		s, ok := table.Next(round, 0, now, 2*time.Second)
		if !ok || s.Wait != want || s.Skipped != i {
			t.Fatalf("viewer %d: got %+v, %v; want to wait %v", i, s, ok, want)
		}
		table.Take(s.Phase)
	}
	if s, ok := table.Next(round, 0, now, 2*time.Second); ok {
		t.Errorf("got %+v, beyond the viewer's patience", s)
	}
}

func TestASlotFollowsItsViewerRoundTheServers(t *testing.T) {
	var table Table
	first, _ := table.Next(round, 2, noon, 0)
	table.Take(first.Phase)
	for server := range round.Servers {
		// Three chunks later the first viewer is on server 5.
		if _, free := table.Next(round, server, noon.Add(3*round.Chunk), 0); free != (server != 5) {
			t.Errorf("server %d: free is %v", server, free)
		}
	}
	table.Free(first.Phase)
	if _, free := table.Next(round, 2, noon, 0); !free || table.Len() != 0 {
		t.Error("the slot is still taken")
	}
}

func TestASlotStillCountsWhenTheRoundIsCutMoreCoarsely(t *testing.T) {
	var table Table
	fine := Round{Servers: 8, Chunk: round.Chunk, Slots: 20}
	s, _ := table.Next(fine, 0, noon.Add(fine.Slot()), 0)
	table.Take(s.Phase)
	if s, _ := table.Next(round, 0, noon, time.Minute); s.Skipped != 1 {
		t.Errorf("skipped %d slots, want 1", s.Skipped)
	}
}

func TestTheMeanWaitIsThePapers(t *testing.T) {
	const trials = 20_000
	random, skipped := rand.New(rand.NewPCG(1, 2)), 0
	for range trials {
		var table Table
		for _, slot := range random.Perm(80)[:72] {
			table.Take(Phase(time.Duration(slot) * round.Slot()))
		}
		s, _ := table.Next(round, 0, noon.Add(time.Duration(random.Int64N(int64(time.Hour)))), time.Hour)
		skipped += s.Skipped
	}
	if got := float64(skipped) / trials; math.Abs(got-8) > 0.2 || MeanWait(72, 80) != 8 {
		t.Errorf("the mean wait is %.2f slots, and %v by the formula; want 8", got, MeanWait(72, 80))
	}
}
