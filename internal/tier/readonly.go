package tier

import (
	"path/filepath"
	"time"

	"origin/internal/runs"
)

// A disk that has refused a change is frozen: it is read, but gets no new run
// and gives up none to make room, since that would free nothing. Those of its
// runs that the policy chooses meanwhile are hidden from the policy instead.

// ranked reports whether the policy knows of a stored run.
func (t *Tier) ranked(id runs.ID) bool { return !t.copies(id)[0].hidden && !t.held(id) }

// setHidden hides a run from the policy, or shows it again.
func (t *Tier) setHidden(id runs.ID, hidden bool) {
	copies := t.copies(id)
	if len(copies) == 0 || copies[0].hidden == hidden {
		return
	}
	for i, s := range copies {
		copies[i].hidden = hidden
		t.disks[s.disk].hides = t.disks[s.disk].hides || hidden
	}
	switch {
	case t.held(id):
	case hidden:
		t.policy.Dropped(id)
	default:
		t.policy.Stored(id, Footprint(int64(copies[0].size)))
	}
}

// reveal shows the policy all of a disk's runs again.
func (t *Tier) reveal(d *disk) {
	t.mu.Lock()
	hides := d.hides
	d.hides = false
	t.mu.Unlock()
	if hides {
		t.eachTitle(func(id runs.Title, _ *title) {
			for _, e := range t.entries(id, func(e entry) bool { return e.disk == d }) {
				t.setHidden(e.id, false)
			}
		})
	}
}

// recoverWrites ends a disk's freeze if it now takes a file where it last refused one.
func (t *Tier) recoverWrites(d *disk) {
	t.mu.Lock()
	due, shard := d.readOnly && time.Since(d.failedAt) >= failurePause, d.failedIn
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
	d.readOnly = false
	t.mu.Unlock()
	t.reveal(d)
}

// deleteAgain tries the files that could not be unlinked, up to the first that
// still cannot. That one goes to the back, and does not count against the disk.
func (t *Tier) deleteAgain(d *disk) {
	for {
		t.mu.Lock()
		if d.readOnly || len(d.undeleted) == 0 {
			t.mu.Unlock()
			return
		}
		e := d.undeleted[0]
		t.mu.Unlock()
		err := t.unlink(e)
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
