package tier

import (
	"context"
	"errors"
	"time"

	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/tier/place"
	"origin/internal/tier/volume"
)

// A chunk moves by being copied and then dropped, so it is a hit throughout.

// spareTimeout is how long a move waits for a disk's spare time. It is longer
// than the scheduler's cycle, at whose end a busy disk is likeliest to have some.
const spareTimeout = 15 * time.Second

var errNotStored = errors.New("the copy was not stored")

// migrate puts a title's chunks where they belong. It reports whether it changed
// anything, and whether it got all of them there.
func (r *rebalancer) migrate(ctx context.Context, id chunks.Title) (changed, whole bool) {
	r.store.mu.Lock()
	delete(r.store.layout.misplaced, id)
	home := r.store.layout.belongs(chunks.Stream{Title: id}.Chunk(0))
	misplaced := r.store.dir.entries(id, func(e entry) bool {
		want := home
		if r.store.layout.stripe != nil {
			want = r.store.layout.belongs(e.ID)
		}
		return want != 0 && want != r.store.dir.disksOf(e.ID) && r.store.dir.isFirst(e)
	})
	r.store.mu.Unlock()

	open := ^place.Set(0) // a disk that refuses one chunk is not asked to take the rest
	whole = true
	for _, e := range misplaced {
		if r.interrupted(ctx) {
			return changed, false
		}
		copied, lacking, refused := r.addCopies(ctx, e.ID, open)
		dropped, surplus := r.dropSurplus(e.ID)
		open &^= refused
		changed, whole = changed || copied || dropped, whole && !lacking && !surplus
	}
	return changed, whole
}

// addCopies copies a chunk to each disk in open that should have it and does not.
func (r *rebalancer) addCopies(ctx context.Context, id chunks.ID, open place.Set) (copied, lacking bool, refused place.Set) {
	r.store.mu.Lock()
	want, have := r.store.layout.belongs(id), r.store.dir.disksOf(id)
	// A copy on a read-only disk cannot be dropped, so it stands in for one that is missing.
	stuck := (have &^ want &^ r.disks.writable(0)).Len()
	r.store.mu.Unlock()
	for j := range (want &^ have).All() {
		from, ok := r.source(id)
		if stuck--; stuck >= 0 || !ok || !(open &^ r.saturated).Has(j) {
			lacking = true
		} else if err := r.copy(ctx, from, r.disks[j]); err == nil {
			copied = true
		} else if lacking = true; errors.Is(err, errNotStored) {
			refused = refused.With(j)
		}
	}
	return copied, lacking, refused
}

// source returns a copy of a chunk whose disk may have time to spare, if there is one.
func (r *rebalancer) source(id chunks.ID) (entry, bool) {
	r.store.mu.Lock()
	defer r.store.mu.Unlock()
	if on := r.store.dir.disksOf(id) &^ r.saturated; on != 0 {
		return r.store.dir.on(id, r.disks[on.Nth(0)])
	}
	return entry{}, false
}

// dropSurplus deletes a chunk from where it does not belong, as far as that leaves
// it with as many copies as it should have. It reports whether any went, and
// whether too many are left.
func (r *rebalancer) dropSurplus(id chunks.ID) (dropped, surplus bool) {
	var gone []entry
	r.store.mu.Lock()
	want, have := r.store.layout.belongs(id), r.store.dir.disksOf(id)
	for j := range (have &^ want & r.disks.writable(0)).All() {
		if want != 0 && have.Len()-len(gone) > want.Len() {
			e, _ := r.store.dir.on(id, r.disks[j])
			r.store.detachLocked(e)
			gone = append(gone, e)
		}
	}
	r.store.mu.Unlock()
	r.store.delete(gone...)
	return len(gone) > 0, want != 0 && have.Len()-len(gone) > want.Len()
}

// copy uses only the spare time of both disks. It then sleeps for as long as it has
// worked, because a disk whose limit is unknown always seems to have time to spare.
func (r *rebalancer) copy(ctx context.Context, from entry, to *disk) error {
	e := &pendingWrite{entry: entry{Name: from.Name}}
	if !r.makeRoom(e, from, to) {
		return errNotStored
	}
	var data []byte
	var worked time.Duration
	spare := func(d *disk, work func() error) error {
		ctx, cancel := context.WithTimeout(ctx, spareTimeout)
		defer cancel()
		err := r.scheduler.Spare(ctx, d.device, e.Size, func() error {
			defer func(began time.Time) { worked += time.Since(began) }(time.Now())
			return work()
		})
		if errors.Is(err, context.DeadlineExceeded) {
			r.saturated, r.nextRetry = r.saturated.With(d.number), time.Now().Add(retryEvery)
		}
		return err
	}
	err := spare(from.disk, func() (err error) {
		data, err = volume.Call(from.disk.Volume, from.file().ReadAll)
		r.store.blame(from, err)
		return err
	})
	if err == nil {
		err = spare(to, func() error {
			if !r.store.write(e, [][]byte{data}) {
				return errNotStored
			}
			return nil
		})
	}
	switch {
	case err == nil:
		r.store.metrics.moved.WithLabelValues(to.Path).Add(float64(e.Size))
		_ = clock.Sleep(ctx, worked) // the copy is made, even if the rest is cut short
	case !errors.Is(err, errNotStored):
		r.store.unassign(e)
	}
	return err
}

// makeRoom reserves room on a disk for a copy of a chunk. If need be, it displaces
// titles that the plan has left out.
func (r *rebalancer) makeRoom(e *pendingWrite, from entry, d *disk) bool {
	for {
		var gone []entry
		r.store.mu.Lock()
		again := r.store.dir.slot(from) != nil && r.disks.writable(e.Footprint()).Has(d.number)
		if again && d.Room() >= e.Footprint() {
			r.store.assignLocked(e, d)
			again = false
		} else if again {
			gone, again = r.giveWayLocked(d, e.ID.Title)
		}
		r.store.mu.Unlock()
		for _, e := range gone {
			r.store.metrics.evicted.Add(float64(e.Size))
		}
		if !r.store.delete(gone...) || !again {
			return e.disk != nil
		}
	}
}

// giveWayLocked frees room on a disk for a title by removing the next spare title.
// If another disk has room for that one, it is marked to move there later. Otherwise
// it is detached. again reports whether another call may free more.
func (r *rebalancer) giveWayLocked(d *disk, to chunks.Title) (gone []entry, again bool) {
	left := r.spare[d.number]
	if len(left) == 0 {
		return nil, false
	}
	id := left[len(left)-1]
	title, here := r.store.dir.titles[id], func(e entry) bool { return e.disk == d && !r.store.demand.held(e.ID) }
	// Demand may have changed since the plan.
	forecast := r.store.demand.policy.Forecast(id)
	risen := len(r.rank) > 0 && forecast > r.store.demand.policy.Forecast(r.marginal)
	usable := !risen && len(r.store.dir.entries(id, here)) > 0
	if usable && forecast >= r.store.demand.policy.Forecast(to) {
		return nil, false
	}
	if r.spare[d.number] = left[:len(left)-1]; !usable {
		return nil, true
	}
	other := r.disks.roomiest(r.disks.writable(0).Without(d.number))
	if other != nil && other.Room()-r.disks.slack(other.Limit()) >= title.bytes {
		title.home = place.Only(other.number)
		r.store.layout.markMisplaced(id)
		return nil, false
	}
	return r.store.detachWhereLocked(id, here), true
}
