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

// Offer stores a run, given in pieces, if it is held or the policy finds it worth
// its room. It reports whether the disk took it. Only one Offer of a run may be
// under way at a time.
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
	written := t.write(ctx, e, pieces)

	t.mu.Lock()
	delete(t.writing, e)
	keep := written && !e.purged
	if keep {
		t.attach(e)
	} else if !written {
		e.disk.charge(-e.footprint())
	}
	t.mu.Unlock()

	if !written {
		t.metrics.bypassed.Add(float64(e.size))
		return false
	}
	t.metrics.written.Add(float64(e.size))
	if !keep {
		t.delete(e)
	}
	return true
}

// reserve picks a disk for e and charges it, evicting as the policy allows.
func (t *Tier) reserve(e *entry) bool {
	for {
		t.mu.Lock()
		gone := t.detachStale(e.id.Stream)
		if len(gone) == 0 {
			gone = t.placeOrEvict(e)
		}
		t.mu.Unlock()
		if len(gone) == 0 {
			return e.disk != nil
		}
		t.delete(gone...)
	}
}

// placeOrEvict gives e a disk if one has room and the policy agrees. Otherwise
// it returns the victims to delete before the next try, if there are any.
func (t *Tier) placeOrEvict(e *entry) []*entry {
	d, victims := t.admit(e.id, e.footprint())
	if d != nil && len(victims) == 0 {
		e.disk = d
		d.charge(e.footprint())
		t.writing[e] = struct{}{}
	}
	return t.evict(victims)
}

// Wants reports whether an Offer of a run would now be taken.
func (t *Tier) Wants(id runs.ID, size int64) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	d, _ := t.admit(id, Footprint(size))
	return d != nil
}

// admit returns the working disk with the most room and the runs that should go
// first, or nil if the run should not be stored.
func (t *Tier) admit(id runs.ID, footprint int64) (best *disk, victims []runs.ID) {
	now := time.Now()
	for _, d := range t.disks {
		if d.size >= footprint && now.After(d.pausedUntil) && (best == nil || d.room() > best.room()) {
			best = d
		}
	}
	if best == nil {
		return nil, nil
	}
	need, ok := footprint-best.room(), true
	if !t.held(id) {
		victims, ok = t.policy.Admit(id, need)
	} else if need > 0 {
		var least runs.ID
		least, ok = t.policy.Least()
		victims = []runs.ID{least}
	}
	if !ok {
		return nil, nil
	}
	return best, victims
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
