package place

import (
	"math"
	"slices"
)

// traffic is a placement that is being worked on, with the paper's tallies. Each
// copy counts for an equal part of its title's load.
type traffic struct {
	Placement
	working Set
	speed   []float64 // of each disk, as a multiple of the mean
	mean    float64   // the load on a disk

	free   []int64
	total  []float64   // T
	single []float64   // the part of total that has no other disk to go to
	shared [][]float64 // S: the part of total from titles that are on the other disk too
}

func newTraffic(s Placement) *traffic {
	disks := len(s.Disks)
	working, streams := s.working()
	t := &traffic{
		Placement: Placement{s.Disks, slices.Clone(s.Titles)}, working: working, mean: s.load() / float64(working.Len()),
		total: make([]float64, disks), single: make([]float64, disks),
	}
	for _, d := range s.Disks {
		t.speed = append(t.speed, float64(d.Streams*working.Len())/float64(streams))
		t.free = append(t.free, d.Room)
		t.shared = append(t.shared, make([]float64, disks))
	}
	for m, title := range s.Titles {
		t.Titles[m].On = 0
		t.put(m, title.On&working)
	}
	return t
}

// put moves a title to the given disks.
func (t *traffic) put(m int, on Set) {
	title := &t.Titles[m]
	t.count(*title, -1)
	title.On = on
	t.count(*title, 1)
}

func (t *traffic) count(title Title, sign int64) {
	copies := title.On.Len()
	load := float64(sign) * title.Load / float64(copies)
	for i := range title.On.All() {
		t.free[i] -= sign * title.Size
		t.total[i] += load
		if copies == 1 {
			t.single[i] += load
		}
		for j := range title.On.Without(i).All() {
			t.shared[i][j] += load
		}
	}
}

// LBI returns the load balancing index of equation 4: the standard deviation of
// the disks' loads, each from what is due to its speed.
func (s Placement) LBI() float64 {
	t := newTraffic(s)
	disks := float64(t.working.Len())
	var sum, squares float64
	for _, load := range t.total {
		sum += load
	}
	for j := range t.working.All() {
		squares += square(t.total[j] - sum/disks*t.speed[j])
	}
	return math.Sqrt(squares / max(disks, 1))
}

// RSI returns the resource sharing index of equation 5: the same for the traffic
// that each pair of disks has in common. Under CLB both indices are 0.
func (s Placement) RSI() float64 {
	t := newTraffic(s)
	eachPair := func(f func(shared, speed float64) float64) (sum float64) {
		for i := range t.working.All() {
			for j := range t.working.Without(i).All() {
				sum += f(t.shared[i][j], t.speed[i]*t.speed[j])
			}
		}
		return sum
	}
	pairs := eachPair(func(_, _ float64) float64 { return 1 })
	due := eachPair(func(shared, _ float64) float64 { return shared }) / eachPair(func(_, speed float64) float64 { return speed })
	return math.Sqrt(eachPair(func(shared, speed float64) float64 { return square(shared - due*speed) }) / max(pairs, 1))
}

func square(x float64) float64 { return x * x }
