package tier

import (
	"slices"

	"origin/internal/runs"
)

// The policy is never told of a held run, and so can never choose it.

// Hold has the given streams of a title stored whatever the policy thinks, and
// never evicted. The title's other streams go back to the policy.
func (t *Tier) Hold(title runs.Title, streams []runs.Stream) {
	t.mu.Lock()
	defer t.mu.Unlock()
	changed := t.entries(title, func(e entry) bool {
		return t.isFirst(e) && !t.slot(e).hidden && t.held(e.ID) != slices.Contains(streams, e.ID.Stream)
	})
	for _, e := range slices.Backward(changed) {
		if !t.held(e.ID) {
			t.policy.Dropped(e.ID)
		}
	}
	for _, e := range changed {
		if t.held(e.ID) {
			t.policy.Stored(e.ID, e.Footprint())
		}
	}
	if t.holds[title] = streams; len(streams) == 0 {
		delete(t.holds, title)
	}
	t.saveSoon()
}

func (t *Tier) held(id runs.ID) bool { return slices.Contains(t.holds[id.Title], id.Stream) }

// Cached returns the bytes of a title that are on disk, and how many of those
// are held.
func (t *Tier) Cached(title runs.Title) (all, held int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.titles[title] == nil {
		return 0, 0
	}
	for _, s := range t.titles[title].streams {
		var own int64
		for c := range s.firsts() {
			own += int64(c.size)
		}
		if all += own; t.held(s.id.Run(0)) {
			held += own
		}
	}
	return all, held
}

// Capacity returns the budgets of all disks together.
func (t *Tier) Capacity() (bytes int64) {
	for _, d := range t.disks {
		bytes += d.Size
	}
	return bytes
}
