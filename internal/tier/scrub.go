package tier

import (
	"context"
	"io"
	"time"

	"origin/internal/clock"
	"origin/internal/runs"
)

// scrub verifies each of a disk's files about once in every period, at an even
// pace and in the disk's spare time.
func (t *Tier) scrub(ctx context.Context, d *disk, period time.Duration) {
	for clock.Sleep(ctx, min(period/10, time.Minute)) == nil {
		var ids []runs.Title
		t.eachTitle(func(id runs.Title, title *title) {
			if title.isOn(d) {
				ids = append(ids, id)
			}
		})
		for _, id := range ids {
			t.mu.Lock()
			files, used := t.entries(id, func(e entry) bool { return e.disk == d }), d.Used()
			t.mu.Unlock()
			for _, e := range files {
				if clock.Sleep(ctx, time.Duration(float64(period)*float64(e.Footprint())/float64(used))) != nil {
					return
				}
				t.scrubFile(ctx, e)
			}
		}
	}
}

func (t *Tier) scrubFile(ctx context.Context, e entry) {
	d := e.disk
	err := t.scheduler.Spare(ctx, d.device, e.Size, func() error {
		err := d.Read(func() error { return e.file().VerifyTo(io.Discard) })
		t.blame(e, err)
		return err
	})
	if err == nil {
		t.metrics.scrubbed.WithLabelValues(d.Path).Add(float64(e.Size))
	}
}
