package tier

import (
	"origin/internal/runs"
	"origin/internal/tier/volume"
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
				t.setHidden(e.ID, false)
			}
		})
	}
}

// deleteAgain tries the files that could not be unlinked, up to the first that
// still cannot. That one goes to the back, and does not count against the disk.
func (t *Tier) deleteAgain(d *disk) {
	for {
		t.mu.Lock()
		if d.State() != volume.Online || len(d.undeleted) == 0 {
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
			d.Charge(-e.Footprint())
		}
		t.mu.Unlock()
		if err != nil {
			return
		}
	}
}
