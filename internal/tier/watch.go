package tier

import (
	"context"
	"errors"
	"time"

	"origin/internal/clock"
	"origin/internal/runs"
)

// checkEvery is how often a disk is looked at.
const checkEvery = time.Second

// watch takes a disk out if its folder goes, and brings it back when it works.
func (t *Tier) watch(ctx context.Context, d *disk) {
	if r := d.scan; r != nil {
		_ = t.scan(ctx, d, r) // it takes the disk out, and says why
	}
	for clock.Sleep(ctx, checkEvery) == nil {
		if !d.offline.Load() {
			t.check(d)
		}
		if d.offline.Load() {
			t.clear(d)
			t.revive(ctx, d)
		}
	}
}

func (t *Tier) check(d *disk) {
	locked := d.locked
	if err := t.read(d, func() error { return d.stillHas(locked) }); err != nil {
		t.takeOffline(d, err)
		return
	}
	now := time.Now()
	t.mu.Lock()
	if now.After(d.limitedUntil) {
		d.limit = d.size
	}
	d.forgetPurges(now)
	t.mu.Unlock()
	t.recoverWrites(d)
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
		gone = append(gone, t.detachWhere(id, func(e entry) bool { return e.disk == d })...)
	})
	t.delete(gone...)
}

// revive puts a disk back in service if it has been out long enough, has
// answered every call, and can store a file and give it back.
func (t *Tier) revive(ctx context.Context, d *disk) {
	t.mu.Lock()
	due := time.Since(d.offlineAt) >= d.outage
	t.mu.Unlock()
	if !due || d.calls.Load() > 0 {
		return
	}
	err := t.lock(d)
	if err == nil {
		_, err = await(d, writeTimeout, noResult(func() error { return probe(d.root) }))
	}
	if err == nil {
		err = t.scan(ctx, d, t.beginScan(d))
	}
	if err == nil {
		t.log.Info("cache disk is back", "disk", d.path)
		d.lastError = ""
	} else if ctx.Err() == nil && err.Error() != d.lastError {
		t.log.Warn("cache disk stays out", "disk", d.path, "err", err)
		d.lastError = err.Error()
	}
}

// open locks a disk for the first time. If that fails it starts as one
// that is out, unless the reason is that another process has it.
func (t *Tier) open(d *disk) error {
	err := t.lock(d)
	if errors.Is(err, errInUse) {
		return err
	}
	if err != nil {
		t.metrics.errors.WithLabelValues(d.path, "open").Inc()
		t.log.Warn("cannot open a cache disk; serving without it until it works", "disk", d.path, "err", err)
		d.lastError = err.Error()
	}
	return nil
}
