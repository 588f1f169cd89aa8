package tier

import (
	"cmp"
	"slices"

	"origin/internal/chunks"
	"origin/internal/tier/place"
)

const (
	// maxPlanned bounds the titles that a plan places. The rest stay where they are.
	maxPlanned = 10_000
	// goodEnough is the blocking probability that replication aims for.
	goodEnough = 0.001
	// viewingsPerCopy is how many viewings justify one copy.
	viewingsPerCopy = 4
)

// candidate is a cached title. viewings is its forecast share of all viewings so far.
type candidate struct {
	place.Title
	id       chunks.Title
	viewings float64
}

func (r *rebalancer) plan() {
	r.store.mu.Lock()
	serving := r.disks.inService()
	placement := place.Placement{Disks: make([]place.Disk, len(r.disks))}
	var streams int
	for j := range serving.All() {
		limit := r.disks[j].Limit()
		placement.Disks[j] = place.Disk{Room: limit - r.disks.slack(limit)/2, Streams: r.store.layout.gauge.streams(j)}
		streams += placement.Disks[j].Streams
	}
	r.store.layout.replan = false
	load := r.store.layout.gauge.load(streams)
	r.store.mu.Unlock()

	if serving != r.served {
		r.served = serving
		r.store.eachTitle(func(id chunks.Title, _ *title) { r.store.layout.markMisplaced(id) })
	}
	r.unblock()
	switch {
	case serving == 0:
		r.store.metrics.placed(0, 0, 1)
	case r.store.layout.stripe != nil:
		r.store.metrics.placed(0, 0, place.ErlangB(load, streams))
	default:
		placement = r.replicate(placement, load)
		r.store.metrics.placed(placement.LBI(), placement.RSI(), placement.Blocking())
	}
}

// replicate chooses the disks of every title's replicas, and returns the placement.
func (r *rebalancer) replicate(placement place.Placement, load float64) place.Placement {
	titles := r.candidates()
	var capacity, cached int64
	for _, d := range placement.Disks {
		capacity += d.Room
	}
	var viewings, traffic float64
	for _, c := range titles {
		cached, viewings, traffic = cached+c.Size, viewings+c.viewings, traffic+c.viewings*float64(c.Size)
	}
	r.store.mu.Lock()
	budget := r.store.layout.gauge.budget(capacity, capacity-cached-r.disks.slack(capacity))
	r.store.mu.Unlock()
	goal := place.Goal{Blocking: goodEnough, Budget: budget, Lightest: load * viewingsPerCopy / viewings}

	// The least wanted titles are left out, to make the room that copies may take.
	left := capacity - budget
	for _, c := range titles[:min(len(titles), maxPlanned)] {
		if left -= c.Size; left < 0 && len(placement.Titles) > 0 {
			break
		}
		c.Load = load * c.viewings * float64(c.Size) / traffic
		placement.Titles = append(placement.Titles, c.Title)
	}
	placement = placement.Plan(goal)
	r.adopt(titles, placement.Titles)
	return placement
}

// candidates lists the cached titles, the most wanted first.
func (r *rebalancer) candidates() (titles []candidate) {
	var sum, viewings float64
	r.store.eachTitle(func(id chunks.Title, t *title) {
		c := candidate{place.Title{Size: t.bytes, On: r.store.layout.home(t)}, id, r.store.demand.policy.Forecast(id)}
		titles, sum, viewings = append(titles, c), sum+c.viewings, float64(r.store.demand.viewings)
	})
	// Each copy counts as one more viewing. So a handful of viewings does not look like
	// a trend, and if the history is lost, titles with several copies still rank as hot.
	for i, c := range titles {
		titles[i].viewings = float64(max(c.On.Len(), 1)) + viewings*c.viewings/cmp.Or(sum, 1)
	}
	slices.SortFunc(titles, func(x, y candidate) int { return cmp.Or(cmp.Compare(y.viewings, x.viewings), cmp.Compare(x.id, y.id)) })
	return titles
}

// adopt assigns the first titles to the disks that the plan chose. The rest keep one copy.
func (r *rebalancer) adopt(titles []candidate, placed []place.Title) {
	var spare []chunks.Title
	r.rank = map[chunks.Title]int{}
	for i, c := range titles {
		home := c.On
		if i < len(placed) && placed[i].On != 0 {
			home, r.rank[c.id] = placed[i].On, len(placed)-i
		} else if home != 0 {
			home = place.Only(home.Nth(0))
		}
		if i >= len(placed) {
			spare = append(spare, c.id)
		} else {
			r.marginal = c.id
		}
		r.store.mu.Lock()
		if title := r.store.dir.titles[c.id]; title != nil && title.home != home {
			title.home = home
			r.store.layout.markMisplaced(c.id)
		}
		r.store.mu.Unlock()
	}
	r.spare = slices.Repeat([][]chunks.Title{spare}, len(r.disks))
}
