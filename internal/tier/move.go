package tier

import (
	"context"
	"errors"
	"time"

	"origin/internal/clock"
	"origin/internal/runs"
	"origin/internal/tier/place"
	"origin/internal/tier/volume"
)

// A run moves by being copied and then dropped, so it is a hit throughout.

// spareTimeout is how long a move waits for a disk's spare time. It is longer
// than the scheduler's cycle, at whose end a busy disk is likeliest to have some.
const spareTimeout = 15 * time.Second

var errNotStored = errors.New("the copy was not stored")

// migrate puts a title's runs where they belong. It reports whether it changed
// anything, and whether it got all of them there.
func (a *rebalancer) migrate(ctx context.Context, id runs.Title) (changed, whole bool) {
	a.mu.Lock()
	delete(a.misplaced, id)
	home := a.belongs(runs.Stream{Title: id}.Run(0))
	misplaced := a.entries(id, func(e entry) bool {
		want := home
		if a.stripe != nil {
			want = a.belongs(e.ID)
		}
		return want != 0 && want != a.disksOf(e.ID) && a.isFirst(e)
	})
	a.mu.Unlock()

	open := ^place.Set(0) // a disk that refuses one run is not asked to take the rest
	whole = true
	for _, e := range misplaced {
		if a.interrupted(ctx) {
			return changed, false
		}
		copied, lacking, refused := a.addCopies(ctx, e.ID, open)
		dropped, surplus := a.dropSurplus(e.ID)
		open &^= refused
		changed, whole = changed || copied || dropped, whole && !lacking && !surplus
	}
	return changed, whole
}

// addCopies copies a run to those of the open disks that should have it and do not.
func (a *rebalancer) addCopies(ctx context.Context, id runs.ID, open place.Set) (copied, lacking bool, refused place.Set) {
	a.mu.Lock()
	want, have := a.belongs(id), a.disksOf(id)
	// A copy on a frozen disk cannot be dropped, so it stands in for one that is missing.
	stuck := (have &^ want &^ a.writable(0)).Len()
	a.mu.Unlock()
	for j := range (want &^ have).All() {
		from, ok := a.source(id)
		if stuck--; stuck >= 0 || !ok || !(open &^ a.saturated).Has(j) {
			lacking = true
		} else if err := a.copy(ctx, from, a.disks[j]); err == nil {
			copied = true
		} else if lacking = true; errors.Is(err, errNotStored) {
			refused = refused.With(j)
		}
	}
	return copied, lacking, refused
}

// source returns a copy of a run whose disk may have time to spare, if there is one.
func (a *rebalancer) source(id runs.ID) (entry, bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if on := a.disksOf(id) &^ a.saturated; on != 0 {
		return a.on(id, a.disks[on.Nth(0)])
	}
	return entry{}, false
}

// dropSurplus deletes a run from where it does not belong, as far as that leaves
// it with as many copies as it should have. It reports whether any went, and
// whether too many are left.
func (a *rebalancer) dropSurplus(id runs.ID) (dropped, surplus bool) {
	var gone []entry
	a.mu.Lock()
	want, have := a.belongs(id), a.disksOf(id)
	for j := range (have &^ want & a.writable(0)).All() {
		if want != 0 && have.Len()-len(gone) > want.Len() {
			e, _ := a.on(id, a.disks[j])
			a.detach(e)
			gone = append(gone, e)
		}
	}
	a.mu.Unlock()
	a.delete(gone...)
	return len(gone) > 0, want != 0 && have.Len()-len(gone) > want.Len()
}

// copy takes only the spare time of both disks. It then rests for as long as it
// has worked, as a disk whose limit is not known always seems to have some.
func (a *rebalancer) copy(ctx context.Context, from entry, to *disk) error {
	e := &write{entry: entry{Name: from.Name}}
	if !a.makeRoom(e, from, to) {
		return errNotStored
	}
	var data []byte
	var worked time.Duration
	spare := func(d *disk, work func() error) error {
		ctx, cancel := context.WithTimeout(ctx, spareTimeout)
		defer cancel()
		err := a.scheduler.Spare(ctx, d.device, e.Size, func() error {
			defer func(began time.Time) { worked += time.Since(began) }(time.Now())
			return work()
		})
		if errors.Is(err, context.DeadlineExceeded) {
			a.saturated, a.nextRetry = a.saturated.With(d.number), time.Now().Add(retryEvery)
		}
		return err
	}
	err := spare(from.disk, func() (err error) {
		data, err = volume.Call(from.disk.Volume, from.file().ReadAll)
		a.blame(from, err)
		return err
	})
	if err == nil {
		err = spare(to, func() error {
			if !a.store(e, [][]byte{data}) {
				return errNotStored
			}
			return nil
		})
	}
	switch {
	case err == nil:
		a.metrics.moved.WithLabelValues(to.Path).Add(float64(e.Size))
		_ = clock.Sleep(ctx, worked) // the copy is made, even if the rest is cut short
	case !errors.Is(err, errNotStored):
		a.unassign(e)
	}
	return err
}
