package tier

import (
	"errors"
	"slices"

	"origin/internal/runs"
	"origin/internal/tier/volume"
)

// An entry leaves in two steps. detach, under the lock, makes it a miss. delete
// then unlinks it and only afterwards returns its bytes to the budget, so that
// the files on a disk never add up to more than its size.
//
// The policy knows of runs, and not of how many copies they have.

// attach makes a file that its disk has been charged for a hit. It returns
// false if the file should be deleted instead.
func (t *Tier) attach(e entry, verified volume.Stamp) bool {
	if same, ok := t.on(e.ID, e.disk); same == e {
		e.disk.Charge(-e.Footprint()) // the two are one file
		return true
	} else if ok || e.disk.Offline() {
		return false
	}
	own := t.titles[e.ID.Title]
	if own == nil {
		own = new(title)
		t.titles[e.ID.Title] = own
	}
	if len(t.copies(e.ID)) > 0 {
		t.setHidden(e.ID, false)
		t.chargeCopies(e.Footprint())
	} else {
		own.bytes += e.Footprint()
		if !t.held(e.ID) {
			t.policy.Stored(e.ID, e.Footprint())
		}
		t.metrics.runs.Inc()
	}
	own.add(e.ID.Stream, slot{n: e.ID.N, size: uint32(e.Size), sum: e.Sum, verified: verified, disk: uint8(e.disk.number)})
	t.markMisplaced(e.ID.Title)
	return true
}

func (t *Tier) detach(e entry) {
	title, ranked := t.titles[e.ID.Title], t.ranked(e.ID)
	title.remove(e)
	t.disown(e)
	if len(t.copies(e.ID)) > 0 {
		t.chargeCopies(-e.Footprint())
		return
	}
	if title.bytes -= e.Footprint(); len(title.streams) == 0 {
		delete(t.titles, e.ID.Title)
	}
	if ranked {
		t.policy.Dropped(e.ID)
	}
	delete(t.prefetched, e.ID)
	t.metrics.runs.Dec()
}

func (t *Tier) chargeCopies(bytes int64) {
	t.copied += bytes
	t.metrics.copies.Set(float64(t.copied))
}

// evict detaches the runs that the policy has given up, but for their copies on
// disks that are not open to change. Either way the policy is rid of them.
func (t *Tier) evict(ids []runs.ID) []entry {
	var gone []entry
	for _, id := range ids {
		for _, s := range slices.Clone(t.copies(id)) {
			if e := t.entry(id.Stream, s); e.disk.evictable() {
				t.detach(e)
				t.metrics.evicted.Add(float64(e.Size))
				gone = append(gone, e)
			}
		}
		if len(t.copies(id)) > 0 {
			t.setHidden(id, true)
		}
	}
	return gone
}

// detachWhere detaches those of a title's entries that match.
func (t *Tier) detachWhere(id runs.Title, match func(entry) bool) []entry {
	gone := t.entries(id, match)
	for _, e := range slices.Backward(gone) {
		t.detach(e)
	}
	return gone
}

// detachStale detaches the runs of a title that a stream has replaced. They
// would otherwise be kept for the demand that their successor enjoys.
func (t *Tier) detachStale(s runs.Stream) []entry {
	title := t.titles[s.Title]
	if title == nil || !slices.ContainsFunc(title.streams, func(old stream) bool { return s.Replaces(old.id) }) {
		return nil
	}
	return t.detachWhere(s.Title, func(e entry) bool { return s.Replaces(e.ID.Stream) })
}

// delete unlinks detached entries. A reader that has one open reads on. It returns
// false if a disk was too busy, so that evicting more would free nothing either.
func (t *Tier) delete(gone ...entry) bool {
	t.closeDisowned()
	var busy bool
	failed := map[*disk]bool{} // such a disk is not waited for again
	for _, e := range gone {
		d := e.disk
		if !failed[d] && !d.Offline() {
			if err := t.unlink(e); err != nil {
				d.Fail(e.Shard(), "delete", err)
				failed[d], busy = true, busy || errors.Is(err, volume.ErrBusy)
			}
		}
		t.mu.Lock()
		if failed[d] {
			d.undeleted = append(d.undeleted, e)
		} else {
			d.Charge(-e.Footprint()) // a disk that is out is counted afresh when it returns
		}
		t.mu.Unlock()
	}
	return !busy
}

// unlink removes a detached entry's file, unless the run has been stored again
// under that very name.
func (t *Tier) unlink(e entry) error {
	attached, end := t.turn(e)
	defer end()
	if attached {
		return nil
	}
	return e.disk.Modify(e.file().Unlink)
}

// turn waits until no one else is writing or unlinking a file, which the watchdog
// keeps short, and keeps them from it until end is called.
func (t *Tier) turn(e entry) (attached bool, end func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for t.turns[e] != nil {
		other := t.turns[e]
		t.mu.Unlock()
		<-other
		t.mu.Lock()
	}
	over := make(chan struct{})
	t.turns[e] = over
	return t.slot(e) != nil, func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		delete(t.turns, e)
		close(over)
	}
}

// discard drops a bad file, unless someone else has begun to. It is unlinked in
// the background, as the caller is serving a viewer.
func (t *Tier) discard(e entry, cause error) {
	t.mu.Lock()
	ours := t.slot(e) != nil
	if ours {
		t.detach(e)
		t.markMisplaced(e.ID.Title)
	}
	t.mu.Unlock()
	if ours {
		e.disk.FailRead(e.Name, cause)
		t.tasks.Go(func() { t.delete(e) })
	}
}
