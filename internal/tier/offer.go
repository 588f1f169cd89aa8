package tier

import (
	"context"
	"time"

	"origin/internal/runs"
)

const (
	// writePatience is how long a run waits for a busy disk. It holds RAM that
	// viewers need meanwhile.
	writePatience = 2 * time.Second
	// failurePause is how long a disk takes no writes after an error. Without
	// it, each miss on a full disk would evict a good run for nothing.
	failurePause = 5 * time.Second
)

// Offer stores a run, given in pieces, if there is free space or the policy
// finds it worth a victim. It reports whether the run is now on disk. Only one
// Offer of a run may be under way at a time.
func (t *Tier) Offer(ctx context.Context, id runs.ID, pieces [][]byte) bool {
	if len(t.disks) == 0 {
		return false
	}
	if t.Has(id) {
		return true
	}
	e := &entry{name: name{id: id}, verified: true}
	for _, p := range pieces {
		e.size += int64(len(p))
	}
	if !t.reserve(e) {
		t.metrics.bypassed.Add(float64(e.size))
		return false
	}
	stored := t.write(ctx, e, pieces)

	t.mu.Lock()
	defer t.mu.Unlock()
	if !stored {
		e.disk.charge(-e.footprint())
		t.metrics.bypassed.Add(float64(e.size))
		return false
	}
	t.attach(e)
	t.metrics.written.Add(float64(e.size))
	return true
}

// reserve picks a disk for e and charges it, evicting as the policy allows.
func (t *Tier) reserve(e *entry) bool {
	for {
		t.mu.Lock()
		gone := t.detachStale(e.id.Stream)
		if len(gone) == 0 {
			gone = t.placeOrEvict(e, time.Now())
		}
		t.mu.Unlock()
		if len(gone) == 0 {
			return e.disk != nil
		}
		t.delete(gone...)
	}
}

// placeOrEvict puts e on the working disk with the most room. If that is too
// little, it returns the victim to delete before the next try, if there is one.
func (t *Tier) placeOrEvict(e *entry, now time.Time) []*entry {
	var best *disk
	for _, d := range t.disks {
		if d.size >= e.footprint() && now.After(d.pausedUntil) && (best == nil || d.room() > best.room()) {
			best = d
		}
	}
	if best == nil {
		return nil
	}
	if best.room() >= e.footprint() {
		e.disk = best
		best.charge(e.footprint())
		return nil
	}
	id, ok := t.policy.Victim(e.id, now)
	if !ok {
		return nil
	}
	victim := t.titles[id.Title][id]
	t.detach(victim)
	t.metrics.evicted.Add(float64(victim.size))
	return []*entry{victim}
}

func (t *Tier) write(ctx context.Context, e *entry, pieces [][]byte) bool {
	ctx, cancel := context.WithTimeout(ctx, writePatience)
	defer cancel()
	if e.disk.writers.Acquire(ctx, 1) != nil {
		return false
	}
	defer e.disk.writers.Release(1)

	e.sum = checksum(e.id, pieces...)
	if err := e.create(pieces); err != nil {
		t.fail(e.disk, "write", err)
		return false
	}
	return true
}

// fail counts a disk's error and pauses writes to it.
func (t *Tier) fail(d *disk, operation string, err error) {
	t.metrics.errors.WithLabelValues(d.path, operation).Inc()
	now := time.Now()
	t.mu.Lock()
	news := now.After(d.pausedUntil.Add(time.Minute))
	d.pausedUntil = now.Add(failurePause)
	t.mu.Unlock()
	if news {
		t.log.Warn("cache disk failed; serving without storing on it", "disk", d.path, "operation", operation, "err", err)
	}
}
