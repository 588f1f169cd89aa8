package tier

import (
	"context"
	"math"

	"origin/internal/chunks"
	"origin/internal/tier/volume"
)

// pendingWrite is an entry on its way to a disk. Its disk is nil until room is found.
type pendingWrite struct {
	entry
	purged bool
}

// Admit stores a chunk, given in pieces, if it is held or the policy accepts it. It
// reports whether a disk stored it. Only one Admit of a chunk may run at a time.
func (t *Tier) Admit(ctx context.Context, id chunks.ID, pieces [][]byte) bool {
	if len(t.disks) == 0 {
		return false
	}
	if t.Has(id) {
		return true
	}
	e := &pendingWrite{entry: entry{Name: volume.Name{ID: id}}}
	for _, p := range pieces {
		e.Size += int64(len(p))
	}
	if ctx.Err() == nil && e.Size <= math.MaxUint32 && t.store.reserve(e) {
		e.Sum = volume.Checksum(id, pieces...)
		if t.store.write(e, pieces) {
			t.store.metrics.written.Add(float64(e.Size))
			return true
		}
	}
	t.store.metrics.bypassed.Add(float64(e.Size))
	return false
}

// Wants reports whether Admit would now take a chunk.
func (t *Tier) Wants(id chunks.ID, size int64) bool {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	d, _ := t.store.admitLocked(id, Footprint(size))
	return d != nil
}

// Admission is what the cache would do with a chunk.
type Admission int

// The outcomes of admission.
const (
	Stored    Admission = iota // it is on disk already
	Fits                       // it would take free space
	Displaces                  // it would take the place of others
	Declined                   // the policy prefers what is there
	Failing                    // every disk is offline, read-only or being scanned
	NoDisks
)

// AdmitDryRun returns what Admit would do now, and stores nothing.
func (t *Tier) AdmitDryRun(id chunks.ID, size int64) Admission {
	if len(t.disks) == 0 {
		return NoDisks
	}
	if t.Has(id) {
		return Stored
	}
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	switch d, victims := t.store.admitLocked(id, Footprint(size)); {
	case len(victims) > 0:
		return Displaces
	case d != nil:
		return Fits
	case t.disks.writable(0) != 0:
		return Declined
	}
	return Failing
}

// reserve picks a disk for e and charges it, evicting as the policy allows.
func (st *store) reserve(e *pendingWrite) bool {
	for {
		st.mu.Lock()
		gone := st.detachStaleLocked(e.ID.Stream)
		again := len(gone) > 0
		if !again {
			d, victims := st.admitLocked(e.ID, e.Footprint())
			if again = len(victims) > 0; again {
				gone = st.evictLocked(victims)
			} else if d != nil {
				st.assignLocked(e, d)
			}
		}
		st.mu.Unlock()
		if !again || !st.delete(gone...) {
			return e.disk != nil
		}
	}
}

func (st *store) assignLocked(e *pendingWrite, d *disk) {
	e.disk = d
	d.Charge(e.Footprint())
	st.dir.writing[e] = struct{}{}
}

// admitLocked returns the disk for a chunk and the chunks to evict first, or nil if the
// chunk should not be stored. The layout has no say in that: if the disk where the
// chunk belongs is full, the chunk goes to another for now.
func (st *store) admitLocked(id chunks.ID, footprint int64) (best *disk, victims []chunks.ID) {
	writable := st.disks.writable(footprint)
	if best = st.disks.roomiest(writable); best == nil {
		return nil, nil
	}
	need, ok := footprint-best.Room(), true
	if !st.demand.held(id) {
		limit, room := st.disks.space(writable)
		victims, ok = st.demand.policy.Admit(id, max(need, footprint+st.disks.slack(limit)/footprint*footprint-room))
	} else if need > 0 {
		var least chunks.ID
		least, ok = st.demand.policy.Least()
		victims = []chunks.ID{least}
	}
	if !ok {
		return nil, nil
	}
	if own := st.disks.roomiest(st.layout.belongs(id) & writable); own != nil && own.Room() >= footprint {
		best = own
	}
	return best, victims
}

// write stores an entry that has been assigned a disk, and reports whether the
// disk took it.
func (st *store) write(e *pendingWrite, pieces [][]byte) bool {
	unlock := st.changing.lock(e.entry)
	var written volume.Stamp
	err := e.disk.Modify(func() (err error) {
		written, err = e.file().Create(pieces)
		return err
	})
	if err != nil {
		unlock()
		st.unassign(e)
		e.disk.Fail(e.Shard(), "write", err)
		return false
	}
	st.mu.Lock()
	delete(st.dir.writing, e)
	kept := !e.purged && st.attachLocked(e.entry, written)
	st.mu.Unlock()
	if unlock(); !kept {
		st.delete(e.entry)
	}
	return true
}

func (st *store) unassign(e *pendingWrite) {
	st.mu.Lock()
	defer st.mu.Unlock()
	delete(st.dir.writing, e)
	e.disk.Charge(-e.Footprint())
}

// Footprint returns what a chunk of some size counts against a budget.
func Footprint(size int64) int64 { return volume.Footprint(size) }
