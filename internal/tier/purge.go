package tier

import (
	"maps"
	"slices"
	"time"

	"origin/internal/runs"
)

// A disk can leave at any point of a purge, with files that are being listed,
// written or deleted. So every disk notes every purge, for the next time that it
// is listed, and forgets it only after it has been seen in good order.

// purgeMemory outlasts any call that was under way at a purge.
const purgeMemory = time.Minute

// Purge removes every run of a title, those being written included.
func (t *Tier) Purge(title runs.Title) {
	t.mu.Lock()
	gone := t.detachWhere(title, func(entry) bool { return true })
	for e := range t.writing {
		e.purged = e.purged || e.ID.Title == title
	}
	t.notePurge(title, time.Time{})
	t.mu.Unlock()

	t.delete(gone...)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.notePurge(title, time.Now())
	if slices.ContainsFunc(t.disks, (*disk).hasStrays) {
		t.saveSoon()
	}
}

func (t *Tier) notePurge(title runs.Title, ended time.Time) {
	for _, d := range t.disks {
		d.purged[title] = ended
	}
}

// hasStrays reports whether a disk may hold runs that the tier has no entry for.
func (d *disk) hasStrays() bool { return d.Offline() || d.scan != nil || len(d.undeleted) > 0 }

func (d *disk) forgetPurges(now time.Time) {
	if !d.hasStrays() {
		maps.DeleteFunc(d.purged, func(_ runs.Title, ended time.Time) bool { return !ended.IsZero() && now.Sub(ended) > purgeMemory })
	}
}
