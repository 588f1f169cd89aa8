package tier

import (
	"errors"
	"slices"

	"origin/internal/runs"
)

// An entry leaves in two steps. detach, under the lock, makes it a miss. delete
// then unlinks it and only afterwards returns its bytes to the budget, so that
// the files on a disk never add up to more than its size.
//
// The policy knows of runs, and not of how many copies they have.

// attach makes a file that its disk has been charged for a hit. It returns
// false if the file should be deleted instead.
func (t *Tier) attach(e *entry) bool {
	first := t.first(e.id)
	if same := first.on(e.disk); same != nil && same.name == e.name {
		e.disk.charge(-e.footprint()) // the two are one file
		return true
	} else if same != nil || e.disk.out.Load() {
		return false
	}
	e.attached = true
	t.unsettle(e.id.Title)
	if first != nil {
		t.setHidden(e.id, false)
		e.twin, first.twin = first.twin, e
		t.chargeCopies(e.footprint())
		return true
	}

	own := t.titles[e.id.Title]
	if own == nil {
		own = &title{runs: map[runs.ID]*entry{}}
		t.titles[e.id.Title] = own
	}
	own.runs[e.id] = e
	own.bytes += e.footprint()
	if !slices.Contains(own.streams, e.id.Stream) {
		own.streams = append(own.streams, e.id.Stream)
	}
	if !t.held(e.id) {
		t.policy.Stored(e.id, e.footprint())
	}
	t.metrics.runs.Inc()
	return true
}

func (t *Tier) detach(e *entry) {
	title := t.titles[e.id.Title]
	title.unchain(e)
	e.attached = false
	if title.runs[e.id] != nil {
		t.chargeCopies(-e.footprint())
		return
	}
	if title.bytes -= e.footprint(); len(title.runs) == 0 {
		delete(t.titles, e.id.Title)
	}
	if t.ranked(e) {
		t.policy.Dropped(e.id)
	}
	t.metrics.runs.Dec()
}

func (t *Tier) chargeCopies(bytes int64) {
	t.copied += bytes
	t.metrics.copies.Set(float64(t.copied))
}

// evict detaches the runs that the policy has given up, but for their copies on
// frozen disks. Either way the policy is rid of them.
func (t *Tier) evict(ids []runs.ID) []*entry {
	var gone []*entry
	for _, id := range ids {
		for _, e := range slices.Collect(t.first(id).copies()) {
			if !e.disk.frozen {
				t.detach(e)
				t.metrics.evicted.Add(float64(e.size))
				gone = append(gone, e)
			}
		}
		if t.first(id) != nil {
			t.setHidden(id, true)
		}
	}
	return gone
}

// detachWhere detaches those of a title's entries that match.
func (t *Tier) detachWhere(id runs.Title, match func(*entry) bool) []*entry {
	gone := t.entries(id, match)
	for _, e := range slices.Backward(gone) {
		t.detach(e)
	}
	return gone
}

// detachStale detaches the runs of a title that a stream has replaced. They
// would otherwise be kept for the demand that their successor enjoys.
func (t *Tier) detachStale(s runs.Stream) []*entry {
	title := t.titles[s.Title]
	if title == nil || !slices.ContainsFunc(title.streams, s.Replaces) {
		return nil
	}
	title.streams = slices.DeleteFunc(title.streams, s.Replaces)
	return t.detachWhere(s.Title, func(e *entry) bool { return s.Replaces(e.id.Stream) })
}

// delete unlinks detached entries. A reader that has one open reads on. It returns
// false if a disk was too busy, so that evicting more would free nothing either.
func (t *Tier) delete(gone ...*entry) bool {
	var busy bool
	failed := map[*disk]bool{} // such a disk is not waited for again
	for _, e := range gone {
		d := e.disk
		if !failed[d] && !d.out.Load() {
			if err := t.modify(d, e.unlink); err != nil {
				t.fail(d, e.shard(), "delete", err)
				failed[d], busy = true, busy || errors.Is(err, errBusy)
			}
		}
		t.mu.Lock()
		if failed[d] {
			d.undeleted = append(d.undeleted, e)
		} else {
			d.charge(-e.footprint()) // a disk that is out is counted afresh when it returns
		}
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
	return !busy
}

// discard drops a bad file, unless someone else has begun to. It is unlinked in
// the background, as the caller is serving a viewer.
func (t *Tier) discard(e *entry, cause error) {
	t.mu.Lock()
	ours := e.attached
	if ours {
		t.detach(e)
		t.unsettle(e.id.Title)
	}
	t.mu.Unlock()
	if ours {
		t.failRead(e, cause)
		t.tasks.Go(func() { t.delete(e) })
	}
}
