package place

import (
	"maps"
	"math"
	"slices"
)

// maxStreams bounds the states that an estimate follows for one disk. A faster
// disk set is scaled down together with its load, which errs on the safe side.
const maxStreams = 256

// Blocking estimates the share of viewers that this very placement refuses, if
// each goes to the least busy disk with a copy. It is Bound's fixed point with
// an occupancy for every disk, and shares its optimism about few disks.
func (s Placement) Blocking() float64 {
	total := s.load()
	if total == 0 {
		return 0
	}
	e := newEstimate(s)
	for range 100 {
		if e.step() < 1e-3 {
			break
		}
	}
	var refused float64
	for _, g := range e.groups {
		refused += g.load * e.allFull(g.disks)
	}
	return refused / (total * e.scale)
}

type estimate struct {
	scale  float64
	groups []group
	disks  []diskEstimate
	levels int // disks of any speed are compared by how full they are, in this many steps
}

// group is the traffic of the titles that are on the same disks.
type group struct {
	disks Set
	load  float64
}

type diskEstimate struct {
	occupancy occupancy
	level     []int     // of each state in which it has room
	loses     []float64 // the chance that a disk at each level is preferred to it
	wins      []float64 // the chance that it is chosen in each state, for the current group
	arrivals  []float64
}

func newEstimate(s Placement) *estimate {
	e := &estimate{disks: make([]diskEstimate, len(s.Disks))}
	for _, d := range s.Disks {
		e.levels = max(e.levels, d.Streams)
	}
	e.scale, e.levels = min(maxStreams/float64(e.levels), 1), min(e.levels, maxStreams)

	working, _ := s.working()
	loads := map[Set]float64{}
	for _, t := range s.Titles {
		loads[t.On&working] += t.Load * e.scale
	}
	for _, disks := range slices.Sorted(maps.Keys(loads)) {
		e.groups = append(e.groups, group{disks, loads[disks]})
	}
	even := newTraffic(s)
	for j := range working.All() {
		streams := max(int(math.Round(float64(s.Disks[j].Streams)*e.scale)), 1)
		d := diskEstimate{
			occupancy: poisson(even.total[j]*e.scale, streams),
			loses:     make([]float64, e.levels), wins: make([]float64, streams), arrivals: make([]float64, streams),
		}
		for i := range streams {
			d.level = append(d.level, i*e.levels/streams)
		}
		e.disks[j] = d
	}
	return e
}

// step substitutes once, and returns the largest gap that is left.
func (e *estimate) step() (gap float64) {
	for j := range e.disks {
		e.disks[j].begin()
	}
	product := make([]float64, e.levels)
	for _, g := range e.groups {
		e.extraCopy(g, product)
	}
	for _, d := range e.disks {
		if d.occupancy != nil {
			gap = max(gap, d.occupancy.approach(steady(d.arrivals)))
		}
	}
	return gap
}

func (d *diskEstimate) begin() {
	clear(d.arrivals)
	i, busier := len(d.level)-1, math.SmallestNonzeroFloat32 // so that it can be divided by
	for level := len(d.loses) - 1; level >= 0; level-- {
		var equal float64
		if i >= 0 && d.level[i] == level {
			equal, i = d.occupancy[i], i-1
		}
		d.loses[level] = d.occupancy.full() + busier + equal/2
		busier += equal
	}
}

// extraCopy spreads a group's traffic over its disks. Counting a tie as half a win
// is exact only for two disks, so the chances are scaled to add up.
func (e *estimate) extraCopy(g group, product []float64) {
	for level := range product {
		product[level] = 1
	}
	for j := range g.disks.All() {
		for level, chance := range e.disks[j].loses {
			product[level] *= chance
		}
	}
	var sum float64
	for j := range g.disks.All() {
		d := &e.disks[j]
		for i, level := range d.level {
			d.wins[i] = product[level] / d.loses[level]
			sum += d.wins[i] * d.occupancy[i]
		}
	}
	if sum == 0 {
		return
	}
	load := g.load * (1 - e.allFull(g.disks)) / sum
	for j := range g.disks.All() {
		d := &e.disks[j]
		for i, chance := range d.wins {
			d.arrivals[i] += load * chance
		}
	}
}

func (e *estimate) allFull(disks Set) float64 {
	chance := 1.0
	for j := range disks.All() {
		chance *= e.disks[j].occupancy.full()
	}
	return chance
}
