package place

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func alike(disks int, room int64, streams int) []Disk {
	return slices.Repeat([]Disk{{room, streams}}, disks)
}

// counts expands pairs of a number of titles and their copies.
func counts(pairs ...int) (copies []int) {
	for pair := range slices.Chunk(pairs, 2) {
		copies = append(copies, slices.Repeat(pair[1:], pair[0])...)
	}
	return copies
}

// The paper's two examples.
var (
	small, smallCopies = Placement{alike(4, 8, 10), Zipf(20, 1, 0.271, 24)}, counts(12, 2, 8, 1)
	large, largeCopies = Placement{alike(20, 14, 30), Zipf(200, 1, 0.271, 440)}, counts(3, 4, 22, 3, 25, 2, 150, 1)
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g; want %.6g ± %.1g", what, got, want, tolerance)
	}
}

func TestThePapersValuesAreReproduced(t *testing.T) {
	near(t, "the top title's share", small.Titles[0].Load/24, 0.08655, 5e-6)
	near(t, "Erlang B on 4 disks", ErlangB(24.0/4, 10), 0.04314, 5e-6)
	near(t, "Erlang B on 20 disks", ErlangB(440.0/20, 30), 0.02054, 5e-6)
	near(t, "the bound on 4 disks", Bound(4, 10, small.Loads(smallCopies)), 0.00253, 5e-6)
	near(t, "the bound on 20 disks", Bound(20, 30, large.Loads(largeCopies)), 0.001668, 5e-7)
}

func TestWithoutCopiesBothEstimatesAreErlangs(t *testing.T) {
	near(t, "the bound", Bound(3, 2000, []float64{0, 5900}), ErlangB(5900.0/3, 2000), 1e-9)
	s := Placement{[]Disk{{1, 10}, {1, 40}}, []Title{{1, 8, Only(0)}, {1, 32, Only(1)}}}
	near(t, "the blocking", s.Blocking(), 0.2*ErlangB(8, 10)+0.8*ErlangB(32, 40), 1e-9)
}

func TestAGoodPlacementIsEstimatedCloseToTheBound(t *testing.T) {
	bound := Bound(20, 30, large.Loads(largeCopies))
	near(t, "the blocking", large.Place(largeCopies).Blocking(), bound, 0.1*bound)
}

// The paper's figure 1: equal loads, but only two of six pairs share any.
func TestTheIndicesTellBalanceFromSharing(t *testing.T) {
	s := Placement{alike(4, 9, 10), []Title{{1, 6, 0b0011}, {1, 6, 0b1100}}}
	near(t, "LBI", s.LBI(), 0, 1e-12)
	near(t, "RSI", s.RSI(), math.Sqrt((2*square(3-1)+4*square(0-1))/6), 1e-12)

	s.Titles = []Title{{1, 8, 0b0001}}
	near(t, "LBI", s.LBI(), math.Sqrt((square(8-2)+3*square(0-2))/4), 1e-12)
	near(t, "RSI", s.RSI(), 0, 1e-12)
}

func TestLocalSearchBeatsTheGreedyMethod(t *testing.T) {
	greedy := large.Greedy(largeCopies)
	better := greedy.Improve()
	if better.LBI() > greedy.LBI()/2 || better.Blocking() >= greedy.Blocking() {
		t.Errorf("LBI went from %.3g to %.3g, and blocking from %.3g to %.3g",
			greedy.LBI(), better.LBI(), greedy.Blocking(), better.Blocking())
	}
}

func TestFasterDisksGetMoreOfTheLoad(t *testing.T) {
	s := Placement{[]Disk{{100, 20}, {100, 20}, {100, 60}}, Zipf(100, 1, 0.5, 75)}
	loads := newTraffic(s.Place(counts(10, 2, 90, 1))).total
	for j, want := range []float64{15, 15, 45} {
		near(t, "a disk's load", loads[j], want, want/10)
	}
}

func TestCopiesAreMadeOnlyAsNeeded(t *testing.T) {
	goal := Goal{Blocking: 0.001, Budget: 1000}
	copies := large.Copies(goal)
	if bound := Bound(20, 30, large.Loads(copies)); bound > goal.Blocking || bound < 0.9*goal.Blocking {
		t.Errorf("the bound is %.3g; want just under the goal", bound)
	}
	if !slices.IsSortedFunc(copies, func(a, b int) int { return b - a }) {
		t.Errorf("a title has more copies than a more popular one: %v", copies)
	}
	quiet := Placement{large.Disks, Zipf(200, 1, 0.271, 100)}
	if most := slices.Max(quiet.Copies(goal)); most > 1 {
		t.Errorf("a title has %d copies on disks that refuse no one", most)
	}
	hit := Placement{large.Disks, []Title{{Size: 1, Load: 100}}}
	if got := hit.Plan(goal).Blocking(); got > goal.Blocking {
		t.Errorf("a title that outweighs three disks has blocking %.3g", got)
	}
}

func TestSteadyDemandMovesNothingAndANewHitDoes(t *testing.T) {
	goal := Goal{Blocking: 0.001, Budget: 100}
	settled := Placement{alike(8, 40, 100), Zipf(200, 1, 0.8, 600)}.Plan(goal)
	moved := func(load func(m int, was float64) float64) (count int) {
		s := Placement{settled.Disks, slices.Clone(settled.Titles)}
		for m := range s.Titles {
			s.Titles[m].Load = load(m, s.Titles[m].Load)
		}
		for m, title := range s.Plan(goal).Titles {
			count += (title.On &^ s.Titles[m].On).Len()
		}
		return count
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		if n := moved(func(_ int, was float64) float64 { return was * (0.8 + 0.4*random.Float64()) }); n > 0 {
			t.Errorf("noise of a fifth in the forecast moved %d copies", n)
		}
	}
	n := moved(func(m int, was float64) float64 {
		if m == 150 {
			return 150
		}
		return 0.75 * was
	})
	if n == 0 || n > 60 {
		t.Errorf("a new hit moved %d copies; want some, and most left alone", n)
	}
}

func TestAnyPlanKeepsToRoomAndBudget(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var s Placement
		for range rapid.IntRange(1, 6).Draw(t, "disks") {
			s.Disks = append(s.Disks, Disk{rapid.Int64Range(0, 40).Draw(t, "room"), rapid.IntRange(0, 300).Draw(t, "streams")})
		}
		for range rapid.IntRange(0, 8).Draw(t, "titles") {
			s.Titles = append(s.Titles, Title{
				Size: rapid.Int64Range(1, 9).Draw(t, "size"), Load: float64(rapid.IntRange(0, 400).Draw(t, "load")),
				On: Set(rapid.IntRange(0, 1<<len(s.Disks)-1).Draw(t, "on")),
			})
		}
		goal := Goal{Blocking: 0.001, Budget: rapid.Int64Range(0, 30).Draw(t, "budget")}
		plan := s.Plan(goal)
		working, _ := s.working()
		if slices.ContainsFunc(plan.Titles, func(title Title) bool { return title.On&^working != 0 }) {
			t.Errorf("a disk that is out is used: %+v", plan)
		}
		if slices.Min(newTraffic(plan).free) < 0 || plan.Extra() > goal.Budget {
			t.Errorf("too much room is used: %+v", plan)
		}
		if b := plan.Blocking(); !(b >= 0 && b <= 1+1e-9 && plan.LBI() >= 0 && plan.RSI() >= 0) {
			t.Errorf("blocking is %v, LBI %v and RSI %v", b, plan.LBI(), plan.RSI())
		}
	})
}

func TestAStripeGoesRoundInProportionToRoom(t *testing.T) {
	even := NewStripe([]int64{5, 5, 5, 5})
	for chunk := range 100 {
		if got := even.Disk(2, chunk); got != (2+chunk)%4 {
			t.Fatalf("chunk %d is on disk %d", chunk, got)
		}
	}
	uneven, got := NewStripe([]int64{4, 8, 4}), make([]int, 3)
	for chunk := range 320 {
		got[uneven.Disk(math.MaxUint64, chunk)]++
	}
	if want := []int{80, 160, 80}; !slices.Equal(got, want) {
		t.Errorf("the disks have %v chunks; want %v", got, want)
	}
}

// BenchmarkPlan chooses copies for 10,000 titles and places them on 36 disks.
func BenchmarkPlan(b *testing.B) {
	s := Placement{alike(36, 340, 150), Zipf(10_000, 1, 0.8, 0.9*36*150)}
	for b.Loop() {
		s.Plan(Goal{Blocking: 0.001, Budget: 2000})
	}
}
