package tier

import (
	"context"
	"math"

	"origin/internal/runs"
	"origin/internal/tier/volume"
)

// write is an entry on its way to a disk. It has none until room is found.
type write struct {
	entry
	purged bool
}

// Offer stores a run, given in pieces, if it is held or the policy finds it worth
// its room. It reports whether a disk took it. Only one Offer of a run may be
// under way at a time.
func (t *Tier) Offer(ctx context.Context, id runs.ID, pieces [][]byte) bool {
	if len(t.disks) == 0 {
		return false
	}
	if t.Has(id) {
		return true
	}
	e := &write{entry: entry{Name: volume.Name{ID: id}}}
	for _, p := range pieces {
		e.Size += int64(len(p))
	}
	if ctx.Err() == nil && e.Size <= math.MaxUint32 && t.reserve(e) {
		e.Sum = volume.Checksum(id, pieces...)
		if t.store(e, pieces) {
			t.metrics.written.Add(float64(e.Size))
			return true
		}
	}
	t.metrics.bypassed.Add(float64(e.Size))
	return false
}

// reserve picks a disk for e and charges it, evicting as the policy allows.
func (t *Tier) reserve(e *write) bool {
	for {
		t.mu.Lock()
		gone := t.detachStale(e.ID.Stream)
		again := len(gone) > 0
		if !again {
			gone, again = t.placeOrEvict(e)
		}
		t.mu.Unlock()
		if !again || !t.delete(gone...) {
			return e.disk != nil
		}
	}
}

// placeOrEvict gives e a disk if one has room and the policy agrees. Otherwise
// it says whether to try again, and returns the victims to delete first.
func (t *Tier) placeOrEvict(e *write) (gone []entry, again bool) {
	d, victims := t.admit(e.ID, e.Footprint())
	if d != nil && len(victims) == 0 {
		t.assign(e, d)
	}
	return t.evict(victims), len(victims) > 0
}

func (t *Tier) assign(e *write, d *disk) {
	e.disk = d
	d.Charge(e.Footprint())
	t.writing[e] = struct{}{}
}

// Wants reports whether an Offer of a run would now be taken.
func (t *Tier) Wants(id runs.ID, size int64) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	d, _ := t.admit(id, Footprint(size))
	return d != nil
}

// admit returns the disk for a run and the runs that should go first, or nil if
// the run should not be stored. The layout has no say in that: if the disk where
// the run belongs is full, it goes to another for now.
func (t *Tier) admit(id runs.ID, footprint int64) (best *disk, victims []runs.ID) {
	writable := t.writable(footprint)
	if best = t.roomiest(writable); best == nil {
		return nil, nil
	}
	need, ok := footprint-best.Room(), true
	if !t.held(id) {
		limit, room := t.space(writable)
		victims, ok = t.policy.Admit(id, max(need, footprint+t.slack(limit)/footprint*footprint-room))
	} else if need > 0 {
		var least runs.ID
		least, ok = t.policy.Least()
		victims = []runs.ID{least}
	}
	if !ok {
		return nil, nil
	}
	if own := t.roomiest(t.belongs(id) & writable); own != nil && own.Room() >= footprint {
		best = own
	}
	return best, victims
}

// store writes an entry that has been assigned a disk, and reports whether the
// disk took it.
func (t *Tier) store(e *write, pieces [][]byte) bool {
	_, endTurn := t.turn(e.entry)
	var written volume.Stamp
	err := e.disk.Modify(func() (err error) {
		written, err = e.file().Create(pieces)
		return err
	})
	if err != nil {
		endTurn()
		t.unassign(e)
		e.disk.Fail(e.Shard(), "write", err)
		return false
	}
	t.mu.Lock()
	delete(t.writing, e)
	kept := !e.purged && t.attach(e.entry, written)
	t.mu.Unlock()
	if endTurn(); !kept {
		t.delete(e.entry)
	}
	return true
}

func (t *Tier) unassign(e *write) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.writing, e)
	e.disk.Charge(-e.Footprint())
}

// Footprint returns what a run of some size counts against a budget.
func Footprint(size int64) int64 { return volume.Footprint(size) }
