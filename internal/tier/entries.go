package tier

import "origin/internal/runs"

// An entry leaves in two steps. detach, under the lock, makes it a miss. delete
// then unlinks it and only afterwards returns its bytes to the budget, so that
// the files on a disk never add up to more than its size.

func (t *Tier) attach(e *entry) {
	title := t.titles[e.id.Title]
	if title == nil {
		title = map[runs.ID]*entry{}
		t.titles[e.id.Title] = title
	}
	title[e.id] = e
	if !t.held(e.id) {
		t.policy.Stored(e.id, e.footprint())
	}
	t.metrics.runs.Inc()
}

func (t *Tier) attached(e *entry) bool { return t.titles[e.id.Title][e.id] == e }

func (t *Tier) detach(e *entry) {
	title := t.titles[e.id.Title]
	delete(title, e.id)
	if len(title) == 0 {
		delete(t.titles, e.id.Title)
	}
	if !t.held(e.id) {
		t.policy.Dropped(e.id)
	}
	t.metrics.runs.Dec()
}

// evict detaches the runs that the policy has given up.
func (t *Tier) evict(ids []runs.ID) []*entry {
	var gone []*entry
	for _, id := range ids {
		e := t.titles[id.Title][id]
		t.detach(e)
		t.metrics.evicted.Add(float64(e.size))
		gone = append(gone, e)
	}
	return gone
}

func (t *Tier) detachTitle(title runs.Title) []*entry {
	var gone []*entry
	for _, e := range t.titles[title] {
		t.detach(e)
		gone = append(gone, e)
	}
	return gone
}

// detachStale detaches a title's runs if they were made from another source.
// They would otherwise be kept for the demand that their successor enjoys.
func (t *Tier) detachStale(s runs.Stream) []*entry {
	for id := range t.titles[s.Title] {
		if id.Source == s.Source {
			return nil
		}
		break
	}
	return t.detachTitle(s.Title)
}

// delete unlinks detached entries. A reader that has one open reads on.
func (t *Tier) delete(gone ...*entry) {
	for _, e := range gone {
		if err := e.unlink(); err != nil {
			t.fail(e.disk, "delete", err)
		}
		t.mu.Lock()
		e.disk.charge(-e.footprint())
		f := e.file
		unused := f != nil && f.readers == 0
		if unused {
			t.forget(f)
		}
		t.mu.Unlock()
		if unused {
			f.close()
		}
	}
}

// remove takes both steps, unless someone else has begun to.
func (t *Tier) remove(e *entry) {
	t.mu.Lock()
	ours := t.attached(e)
	if ours {
		t.detach(e)
	}
	t.mu.Unlock()
	if ours {
		t.delete(e)
	}
}
