package tier

import (
	"origin/internal/runs"
	"origin/internal/tier/place"
)

// makeRoom assigns a copy of a run to a disk, at the cost of titles that the plan
// has left out.
func (a *rebalancer) makeRoom(e *write, from entry, d *disk) bool {
	for {
		var gone []entry
		a.mu.Lock()
		again := a.slot(from) != nil && a.writable(e.Footprint()).Has(d.number)
		if again && d.Room() >= e.Footprint() {
			a.assign(e, d)
			again = false
		} else if again {
			gone, again = a.giveWay(d, e.ID.Title)
		}
		a.mu.Unlock()
		for _, e := range gone {
			a.metrics.evicted.Add(float64(e.Size))
		}
		if !a.delete(gone...) || !again {
			return e.disk != nil
		}
	}
}

// giveWay has the next spare title leave a disk for another title's sake. If some
// disk has room for it, it is sent there, which takes a while. Otherwise it is
// detached. again says whether there is any point in calling once more.
func (a *rebalancer) giveWay(d *disk, to runs.Title) (gone []entry, again bool) {
	left := a.spare[d.number]
	if len(left) == 0 {
		return nil, false
	}
	id := left[len(left)-1]
	title, here := a.titles[id], func(e entry) bool { return e.disk == d && !a.held(e.ID) }
	// Demand may have changed since the plan.
	forecast := a.policy.Forecast(id)
	risen := len(a.rank) > 0 && forecast > a.policy.Forecast(a.marginal)
	usable := !risen && len(a.entries(id, here)) > 0
	if usable && forecast >= a.policy.Forecast(to) {
		return nil, false
	}
	if a.spare[d.number] = left[:len(left)-1]; !usable {
		return nil, true
	}
	other := a.roomiest(a.writable(0).Without(d.number))
	if other != nil && other.Room()-a.slack(other.Limit()) >= title.bytes {
		title.home = place.Only(other.number)
		a.markMisplaced(id)
		return nil, false
	}
	return a.detachWhere(id, here), true
}
