package tier

import (
	"context"
	"errors"
	"time"

	"origin/internal/runs"
)

// A run moves by being copied and then dropped, so it is a hit throughout.

var errNotStored = errors.New("the copy was not stored")

// settle puts a title's runs where they belong. It reports whether it changed
// anything, and whether it got all of them there.
func (a *arranger) settle(ctx context.Context, id runs.Title) (changed, whole bool) {
	a.mu.Lock()
	delete(a.unsettled, id)
	astray := a.entries(id, func(e *entry) bool {
		if e != a.first(e.id) {
			return false
		}
		want := a.belongs(e.id)
		return want != 0 && want != e.disks()
	})
	a.mu.Unlock()

	whole = true
	for _, e := range astray {
		copied, there := a.spread(ctx, e.id)
		dropped := a.dropSurplus(e.id)
		changed, whole = changed || copied || dropped, whole && there
	}
	return changed, whole
}

// spread copies a run to the disks that should have it and do not.
func (a *arranger) spread(ctx context.Context, id runs.ID) (copied, everywhere bool) {
	a.mu.Lock()
	missing := a.belongs(id) &^ a.first(id).disks()
	a.mu.Unlock()
	everywhere = true
	for j := range missing.All() {
		from := a.find(id)
		if from == nil || ctx.Err() != nil {
			break
		}
		ok := a.copy(ctx, from, a.disks[j]) == nil
		copied, everywhere = copied || ok, everywhere && ok
	}
	return copied, everywhere
}

// dropSurplus deletes a run from where it does not belong, as far as that leaves
// it with as many copies as it should have.
func (a *arranger) dropSurplus(id runs.ID) (dropped bool) {
	var gone []*entry
	a.mu.Lock()
	want, have := a.belongs(id), a.first(id).disks()
	for j := range (have &^ want).All() {
		if want != 0 && have.Len()-len(gone) > want.Len() {
			e := a.first(id).on(a.disks[j])
			a.detach(e)
			gone = append(gone, e)
		}
	}
	a.mu.Unlock()
	a.delete(gone...)
	return len(gone) > 0
}

// copy takes only the spare time of both disks. It then rests for as long as it
// has worked, as a disk whose limit is not known always seems to have some.
func (a *arranger) copy(ctx context.Context, from *entry, to *disk) error {
	e := &entry{name: from.name}
	if !a.makeRoom(e, to) {
		return errNotStored
	}
	var data []byte
	var worked time.Duration
	spare := func(d *disk, work func() error) error {
		return a.scheduler.Spare(ctx, d.device, e.size, func() error {
			defer func(began time.Time) { worked += time.Since(began) }(time.Now())
			return work()
		})
	}
	err := spare(from.disk, func() (err error) {
		data, err = call(a.Tier, from.disk, readPatience, from.readAll)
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
		a.metrics.moved.WithLabelValues(to.path).Add(float64(e.size))
		pause(ctx, worked)
	case !errors.Is(err, errNotStored):
		a.unassign(e)
	}
	return err
}

// makeRoom assigns a copy to a disk, at the cost of titles that the plan has left out.
func (a *arranger) makeRoom(e *entry, d *disk) bool {
	for {
		a.mu.Lock()
		writable := a.writable(e.footprint()).Has(d.number)
		if writable && d.room() >= e.footprint() {
			a.assign(e, d)
		}
		if !writable || e.disk != nil || a.spare == nil || len(a.spare[d.number]) == 0 {
			a.mu.Unlock()
			return e.disk != nil
		}
		spare := a.spare[d.number]
		a.spare[d.number] = spare[:len(spare)-1]
		gone := a.detachWhere(spare[len(spare)-1], func(e *entry) bool { return e.disk == d && !a.held(e.id) })
		a.mu.Unlock()
		for _, e := range gone {
			a.metrics.evicted.Add(float64(e.size))
		}
		a.delete(gone...)
	}
}
