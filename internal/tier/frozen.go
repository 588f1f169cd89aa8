package tier

import (
	"path/filepath"
	"time"

	"origin/internal/runs"
)

// A disk that has refused a change is frozen: it is read, but gets no new run
// and gives up none to make room, since that would free nothing. Those of its
// runs that the policy chooses meanwhile are hidden from the policy instead.

// ranked reports whether the policy knows of an entry's run.
func (t *Tier) ranked(e *entry) bool { return !e.hidden && !t.held(e.id) }

// setHidden hides all copies of a run from the policy, or shows them again.
func (t *Tier) setHidden(id runs.ID, hidden bool) {
	first := t.first(id)
	was := t.ranked(first)
	for e := range first.copies() {
		e.hidden = hidden
		e.disk.hides = e.disk.hides || hidden
	}
	if is := t.ranked(first); is && !was {
		t.policy.Stored(id, first.footprint())
	} else if was && !is {
		t.policy.Dropped(id)
	}
}

// thaw ends a disk's freeze if it now takes a file where it last refused one.
func (t *Tier) thaw(d *disk) {
	t.mu.Lock()
	due, shard := d.frozen && time.Since(d.failedAt) >= failurePause, d.failedIn
	t.mu.Unlock()
	if !due {
		return
	}
	err := t.modify(d, func() error {
		if folder := filepath.Join(d.root, shard); exists(folder) {
			return probe(folder)
		}
		return probe(d.root)
	})
	if err != nil {
		t.fail(d, shard, "write", err)
		return
	}
	t.mu.Lock()
	hides := d.hides
	d.frozen, d.hides = false, false
	t.mu.Unlock()
	if hides {
		t.eachTitle(func(id runs.Title, _ *title) {
			for _, e := range t.entries(id, func(e *entry) bool { return e.disk == d && e.hidden }) {
				t.setHidden(e.id, false)
			}
		})
	}
}

// deleteAgain tries the files that could not be unlinked, up to the first that
// still cannot. That one goes to the back, and does not count against the disk.
func (t *Tier) deleteAgain(d *disk) {
	for {
		t.mu.Lock()
		if d.frozen || len(d.undeleted) == 0 {
			t.mu.Unlock()
			return
		}
		e := d.undeleted[0]
		reborn := t.first(e.id).on(d)
		t.mu.Unlock()

		var err error
		if reborn == nil || reborn.name != e.name { // or else the two are one file
			err = t.modify(d, e.unlink)
		}
		t.mu.Lock()
		if d.undeleted = d.undeleted[1:]; err != nil {
			d.undeleted = append(d.undeleted, e)
		} else {
			d.charge(-e.footprint())
		}
		t.mu.Unlock()
		if err != nil {
			return
		}
	}
}
