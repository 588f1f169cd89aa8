package place

import (
	"math"
	"slices"
)

// Greedy gives each title its number of copies by the paper's figure 10: titles
// with several go first, and the busiest copies first among those. Copies that
// exist stay where they are, unless their disk is overfull. A title for which
// there is no room gets fewer.
func (s Placement) Greedy(copies []int) Placement {
	t := newTraffic(s)
	for m, title := range t.Titles {
		for on := title.On; on.Len() > copies[m]; {
			on = on.Without(t.busiest(on))
			t.put(m, on)
		}
	}
	order := s.ranked(func(m int) float64 { return s.Titles[m].Load / float64(max(copies[m], 1)) })
	for _, m := range slices.Backward(order) {
		for j := range t.Titles[m].On.All() {
			if t.free[j] < 0 {
				t.put(m, t.Titles[m].On.Without(j))
			}
		}
	}
	for _, several := range []bool{true, false} {
		for _, m := range order {
			if copies[m] > 1 == several {
				t.add(m, copies[m])
			}
		}
	}
	return t.Placement
}

func (t *traffic) add(m, copies int) {
	on := t.Titles[m].On
	for on.Len() < copies {
		j, ok := t.quietest(on, t.Titles[m].Size)
		if !ok {
			break
		}
		on = on.With(j)
	}
	t.put(m, on)
}

// quietest returns the disk with room that shares least with those that have a
// title already. Among equals it takes the least loaded, and then the emptiest.
func (t *traffic) quietest(on Set, size int64) (best int, ok bool) {
	const tolerance = 1e-9 // for sums that have been added to and taken from
	leastShared, leastLoad := math.Inf(1), math.Inf(1)
	for j := range (t.working &^ on).All() {
		if t.free[j] < size {
			continue
		}
		var shared float64
		for i := range on.All() {
			shared += t.shared[i][j] / t.speed[j]
		}
		load := t.total[j] / t.speed[j]
		better := shared < leastShared-tolerance
		if !better && shared <= leastShared+tolerance {
			better = load < leastLoad-tolerance || load <= leastLoad+tolerance && t.free[j] > t.free[best]
		}
		if better {
			best, ok, leastShared, leastLoad = j, true, shared, load
		}
	}
	return best, ok
}

func (t *traffic) busiest(among Set) int {
	worst := among.Nth(0)
	for j := range among.All() {
		if t.total[j]/t.speed[j] > t.total[worst]/t.speed[worst] {
			worst = j
		}
	}
	return worst
}
