package tier

import "origin/internal/runs"

// Drop removes a run that has become another node's. The policy would keep it, as
// it goes on hearing of the run's viewers.
func (t *Tier) Drop(id runs.ID) {
	if !t.Has(id) {
		return
	}
	t.mu.Lock()
	gone := t.evict([]runs.ID{id})
	t.mu.Unlock()
	t.tasks.Go(func() { t.delete(gone...) })
}
