package tier

import (
	"slices"

	"origin/internal/runs"
)

// Hold has the given streams of a title stored whatever the policy thinks, and
// never evicted. The title's other streams go back to the policy.
func (t *Tier) Hold(title runs.Title, streams []runs.Stream) {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	changed := t.store.dir.entries(title, func(e entry) bool {
		return t.store.dir.isFirst(e) && !t.store.dir.slot(e).hidden && t.store.demand.held(e.ID) != slices.Contains(streams, e.ID.Stream)
	})
	for _, e := range slices.Backward(changed) {
		t.store.demand.dropped(e.ID)
	}
	for _, e := range changed {
		if t.store.demand.held(e.ID) {
			t.store.demand.policy.Stored(e.ID, e.Footprint())
		}
	}
	if t.store.demand.holds[title] = streams; len(streams) == 0 {
		delete(t.store.demand.holds, title)
	}
	t.state.saveSoon()
}

// Cached returns the bytes of a title that are on disk, and how many of those
// are held.
func (t *Tier) Cached(title runs.Title) (all, held int64) {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	if t.store.dir.titles[title] == nil {
		return 0, 0
	}
	for _, s := range t.store.dir.titles[title].streams {
		var own int64
		for c := range s.firsts() {
			own += int64(c.size)
		}
		if all += own; t.store.demand.held(s.id.Run(0)) {
			held += own
		}
	}
	return all, held
}
