package tier

import (
	"context"
	"errors"
	"time"

	"origin/internal/clock"
	"origin/internal/runs"
	"origin/internal/tier/volume"
)

// watch takes a disk out if its folder goes, and brings it back when it works.
func (t *Tier) watch(ctx context.Context, d *disk) {
	if r := d.scan; r != nil {
		_ = t.scan(ctx, d, r) // it takes the disk out, and says why
	}
	for clock.Sleep(ctx, volume.CheckEvery) == nil {
		if !d.Offline() {
			t.check(d)
		}
		if d.Offline() {
			t.clear(d)
			t.revive(ctx, d)
		}
	}
}

func (t *Tier) check(d *disk) {
	if !d.Check() {
		return
	}
	t.mu.Lock()
	d.forgetPurges(time.Now())
	t.mu.Unlock()
	if d.RecoverWrites() {
		t.reveal(d)
	}
	t.deleteAgain(d)
}

// clear forgets what is on a disk that is out, and touches no file of it.
func (t *Tier) clear(d *disk) {
	t.mu.Lock()
	gone, empty := d.undeleted, d.Used() == 0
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
	if !d.OutageOver() || d.CallsPending() {
		return
	}
	err := d.Open()
	if err == nil {
		err = d.Probe()
	}
	if err == nil {
		err = t.scan(ctx, d, t.beginScan(d))
	}
	if err == nil {
		t.log.Info("cache disk is back", "disk", d.Path)
		d.lastError = ""
	} else if ctx.Err() == nil && err.Error() != d.lastError {
		t.log.Warn("cache disk stays out", "disk", d.Path, "err", err)
		d.lastError = err.Error()
	}
}

// open locks a disk for the first time. If that fails it starts as one
// that is out, unless the reason is that another process has it.
func (t *Tier) open(d *disk) error {
	err := d.Open()
	if errors.Is(err, volume.ErrInUse) {
		return err
	}
	if err != nil {
		d.CountError("open")
		t.log.Warn("cannot open a cache disk; serving without it until it works", "disk", d.Path, "err", err)
		d.lastError = err.Error()
	}
	return nil
}
