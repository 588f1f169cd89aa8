// Package disksim sends viewers at random to titles on a set of disks, and
// counts those who are refused. The placement is the server's own.
package disksim

import (
	"math/rand/v2"

	"origin/internal/sched"
	"origin/internal/tier/place"
)

// Routing is how a viewer picks among the disks that have its title.
type Routing int

// The routings of Guo et al. (2008).
const (
	SingleTry   Routing = iota // SRT: one at random, full or not
	RepeatedTry                // RRT: at random, until one has room
	LeastBusy                  // LBF
)

// Blocking returns the share of viewers that a placement refuses, from a number
// of arrivals. Disks must be alike.
func Blocking(s place.Placement, r Routing, arrivals int, seed uint64) float64 {
	return newSimulation(s, r, seed).run(arrivals)
}

// IdealBlocking is Blocking under ideal CLB, where each viewer finds the copies
// of its title on a group of disks drawn afresh.
func IdealBlocking(s place.Placement, r Routing, arrivals int, seed uint64) float64 {
	sim := newSimulation(s, r, seed)
	sim.ideal = true
	return sim.run(arrivals)
}

// simulation is a Markov chain: viewings have exponential lengths of mean 1, so
// only the order of events matters, and no clock is needed.
type simulation struct {
	place.Placement
	routing Routing
	ideal   bool
	random  *rand.PCG
	titles  lottery
	load    float64

	busy    []int
	full    place.Set
	viewers []uint8 // the disk of each
}

func newSimulation(s place.Placement, r Routing, seed uint64) *simulation {
	sim := &simulation{Placement: s, routing: r, random: rand.NewPCG(seed, 0), busy: make([]int, len(s.Disks))}
	loads := make([]float64, len(s.Titles))
	for m, t := range s.Titles {
		loads[m] = t.Load
		sim.load += t.Load
	}
	sim.titles = newLottery(loads, sim.load)
	return sim
}

func (s *simulation) run(arrivals int) float64 {
	const warmUp = 10 // lengths of a viewing
	s.refusals(int(warmUp * s.load))
	return float64(s.refusals(arrivals)) / float64(arrivals)
}

func (s *simulation) refusals(arrivals int) (refused int) {
	for arrivals > 0 {
		x := s.uniform()*(s.load+float64(len(s.viewers))) - s.load
		if x >= 0 {
			s.leave(min(int(x), len(s.viewers)-1))
			continue
		}
		if arrivals--; !s.arrive(s.Titles[s.titles.draw(-x/s.load)].On) {
			refused++
		}
	}
	return refused
}

func (s *simulation) leave(viewer int) {
	disk, last := int(s.viewers[viewer]), len(s.viewers)-1
	s.viewers[viewer] = s.viewers[last]
	s.viewers, s.full = s.viewers[:last], s.full.Without(disk)
	s.busy[disk]--
}

func (s *simulation) arrive(on place.Set) (admitted bool) {
	if s.ideal {
		copies := on.Len()
		for on = 0; on.Len() < copies; {
			on = on.With(int(s.uniform() * float64(len(s.Disks))))
		}
	}
	switch s.routing {
	case RepeatedTry:
		on &^= s.full
	case LeastBusy:
		on = s.leastBusy(on)
	}
	if on == 0 {
		return false
	}
	disk := on.Nth(0)
	if on.Len() > 1 {
		disk = on.Nth(int(s.uniform() * float64(on.Len())))
	}
	if s.full.Has(disk) {
		return false
	}
	s.viewers = append(s.viewers, uint8(disk))
	if s.busy[disk]++; s.busy[disk] == s.Disks[disk].Streams {
		s.full = s.full.With(disk)
	}
	return true
}

// leastBusy chooses as the server does.
func (s *simulation) leastBusy(among place.Set) (best place.Set) {
	var least sched.Busyness
	for j := range among.All() {
		if b := (sched.Busyness{Use: float64(s.busy[j]) / float64(s.Disks[j].Streams)}); best == 0 || b.Compare(least) < 0 {
			best, least = place.Only(j), b
		}
	}
	return best
}

func (s *simulation) uniform() float64 { return float64(s.random.Uint64()>>11) / (1 << 53) }
