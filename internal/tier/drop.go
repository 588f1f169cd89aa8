package tier

import (
	"slices"

	"origin/internal/runs"
	"origin/internal/tier/volume"
)

// Drop removes a run that the policy would keep: one that has become another node's,
// or was stored just after its title's purge. No one asks twice for a held run, so
// this reaches even a disk that is frozen or enlisting.
func (t *Tier) Drop(id runs.ID) {
	var gone []entry
	t.mu.Lock()
	for _, d := range t.disks {
		if r := d.scan; r != nil && !closed(r.done[volume.ShardOf(id.Title)]) {
			r.dropped[id] = true
		}
	}
	for _, s := range slices.Clone(t.copies(id)) {
		e := t.entry(id.Stream, s)
		t.detach(e)
		t.metrics.evicted.Add(float64(e.Size))
		gone = append(gone, e)
	}
	t.mu.Unlock()
	if len(gone) > 0 {
		t.tasks.Go(func() { t.delete(gone...) })
	}
}
