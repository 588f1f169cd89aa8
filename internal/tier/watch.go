package tier

import (
	"context"
	"errors"
	"slices"
	"time"

	"origin/internal/runs"
)

// checkEvery is how often a disk is looked at.
const checkEvery = time.Second

// watch takes a disk out if its folder goes, and brings it back when it works.
func (t *Tier) watch(ctx context.Context, d *disk) {
	for pause(ctx, checkEvery) {
		if !d.out.Load() {
			t.check(d)
		}
		if d.out.Load() {
			t.clear(d)
			t.revive(d)
		}
	}
}

func (t *Tier) check(d *disk) {
	locked := d.locked
	if err := t.read(d, func() error { return d.stillHas(locked) }); err != nil {
		t.takeOut(d, err)
		return
	}
	now := time.Now()
	t.mu.Lock()
	if now.After(d.limitedUntil) {
		d.limit = d.size
	}
	d.forgetPurges(now)
	t.mu.Unlock()
	t.thaw(d)
	t.deleteAgain(d)
}

// clear forgets what is on a disk that is out, and touches no file of it.
func (t *Tier) clear(d *disk) {
	t.mu.Lock()
	gone, empty := d.undeleted, d.used == 0
	d.undeleted = nil
	t.mu.Unlock()
	if empty {
		return
	}
	t.eachTitle(func(id runs.Title, _ *title) {
		gone = append(gone, t.detachWhere(id, func(e *entry) bool { return e.disk == d })...)
	})
	t.delete(gone...)
}

// revive puts a disk back in service if it has been out long enough, has
// answered every call, and can store a file and give it back.
func (t *Tier) revive(d *disk) {
	t.mu.Lock()
	due := time.Since(d.outAt) >= d.outage
	t.mu.Unlock()
	if !due || d.calls.Load() > 0 {
		return
	}
	err := t.lock(d)
	if err == nil {
		_, err = await(d, writePatience, noResult(func() error { return probe(d.root) }))
	}
	if err == nil {
		err = t.enlist(d)
	}
	if err == nil {
		t.shrink(d)
		t.log.Info("cache disk is back", "disk", d.path)
		d.excuse = ""
	} else if err.Error() != d.excuse {
		t.log.Warn("cache disk stays out", "disk", d.path, "err", err)
		d.excuse = err.Error()
	}
}

// open puts a disk in service for the first time. If that fails it starts as one
// that is out, unless the reason is that another process has it.
func (t *Tier) open(d *disk) error {
	err := t.lock(d)
	if errors.Is(err, errInUse) {
		return err
	}
	if err == nil {
		err = t.enlist(d)
	}
	if err != nil {
		t.metrics.errors.WithLabelValues(d.path, "open").Inc()
		t.log.Warn("cannot open a cache disk; serving without it until it works", "disk", d.path, "err", err)
		d.excuse = err.Error()
	}
	return nil
}

// enlist puts a locked disk in service, with the runs that are on it.
func (t *Tier) enlist(d *disk) error {
	names, err := d.list()
	if err != nil {
		return err
	}
	slices.SortFunc(names, inPlayOrder)
	t.mu.Lock()
	for _, n := range names {
		d.charge(n.footprint())
	}
	d.out.Store(false)
	d.frozen = false
	t.metrics.up.WithLabelValues(d.path).Set(1)
	t.mu.Unlock()

	var unwanted []*entry
	for _, n := range names {
		e := &entry{name: n, disk: d}
		t.mu.Lock()
		if _, purged := d.purged[n.id.Title]; purged || !t.attach(e) {
			unwanted = append(unwanted, e)
		}
		t.mu.Unlock()
	}
	t.mu.Lock()
	t.replan = true
	t.mu.Unlock()
	t.delete(unwanted...)
	return nil
}

// shrink evicts until a disk is within a budget that was lowered since it was
// filled. The least valued runs go first, whichever disk they are on, so those
// of other disks are hidden from the policy meanwhile.
func (t *Tier) shrink(d *disk) {
	var gone, hidden []*entry
	t.mu.Lock()
	for excess := d.used - d.size; excess > 0; {
		id, ok := t.policy.Least()
		if !ok {
			break
		}
		first := t.first(id)
		if e := first.on(d); e != nil {
			t.detach(e)
			gone, excess = append(gone, e), excess-e.footprint()
		} else {
			t.policy.Dropped(id)
			hidden = append(hidden, first)
		}
	}
	for _, e := range slices.Backward(hidden) {
		t.policy.Stored(e.id, e.footprint())
	}
	t.mu.Unlock()
	t.delete(gone...)
}

// pause waits, and reports false if ctx ends first.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
