package tier

import (
	"maps"
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/volume"
)

// A disk can go offline at any point of a purge, with files that are being listed,
// written or deleted. So every disk records every purge for its next scan, and
// forgets it only once it has passed a check with no stray files.

// purgeMemory outlasts any call that was under way at a purge.
const purgeMemory = time.Minute

// Purge removes every chunk of a title, those being written included.
func (t *Tier) Purge(title chunks.Title) {
	t.store.mu.Lock()
	gone := t.store.detachWhereLocked(title, func(entry) bool { return true })
	for e := range t.store.dir.writing {
		e.purged = e.purged || e.ID.Title == title
	}
	t.disks.notePurge(title, time.Time{})
	t.store.mu.Unlock()

	t.store.delete(gone...)
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	t.disks.notePurge(title, time.Now())
	if slices.ContainsFunc(t.disks, (*disk).hasStrays) {
		t.state.saveSoon()
	}
}

// Keep removes a title's chunks but for those of some sources. Until the next call, those
// stay side by side, where otherwise a chunk of one would replace all of the others'.
func (t *Tier) Keep(title chunks.Title, sources []chunks.Source) {
	t.store.mu.Lock()
	if delete(t.store.live, title); len(sources) > 1 {
		t.store.live[title] = sources
	}
	gone := t.store.detachWhereLocked(title, func(e entry) bool { return !e.ID.IsOf(sources...) })
	for e := range t.store.dir.writing {
		e.purged = e.purged || e.ID.Title == title && !e.ID.IsOf(sources...)
	}
	t.store.mu.Unlock()
	t.store.delete(gone...)
}

// hasStrays reports whether a disk may hold chunks that the tier has no entry for.
func (d *disk) hasStrays() bool { return d.Offline() || d.scan != nil || len(d.undeleted) > 0 }

func (d *disk) forgetPurges(now time.Time) {
	if !d.hasStrays() {
		maps.DeleteFunc(d.purged, func(_ chunks.Title, ended time.Time) bool { return !ended.IsZero() && now.Sub(ended) > purgeMemory })
	}
}

func (ds diskSet) notePurge(title chunks.Title, ended time.Time) {
	for _, d := range ds {
		d.purged[title] = ended
	}
}

// Drop removes a chunk that the policy would keep: one that has become another node's,
// or was stored just after its title's purge. Callers do not retry, and a held chunk is
// never evicted, so this applies even to a disk that is read-only or being scanned.
func (t *Tier) Drop(id chunks.ID) {
	var gone []entry
	t.store.mu.Lock()
	for _, d := range t.disks {
		if r := d.scan; r != nil && !closed(r.done[volume.ShardOf(id.Title)]) {
			r.dropped[id] = true
		}
	}
	for _, s := range slices.Clone(t.store.dir.copies(id)) {
		e := t.store.dir.entry(id.Stream, s)
		t.store.detachLocked(e)
		t.store.metrics.evicted.Add(float64(e.Size))
		gone = append(gone, e)
	}
	t.store.mu.Unlock()
	t.store.deleteLater(gone...)
}
