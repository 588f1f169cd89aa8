// Package tier is the disk cache. It keeps each chunk in a file of its own,
// within a hard budget of bytes, and asks a policy what to keep once that
// budget is spent. With several disks, a layout says where each chunk belongs, and
// a rebalancer moves it there in the background.
//
// Nothing here is the only copy of anything, so no method reports a disk's
// failure to its caller: a chunk that cannot be read is a miss, and one that
// cannot be written is not stored.
//
// A Tier is a store, and the workers that use it in the background: a monitor for
// each disk, the rebalancer, and the savers of the disk state and the demand history.
//
// Locks are taken in this order:
//
//  1. store.shrinking, or one file's lock in store.changing
//  2. store.mu, which guards the directory, demand, openFiles and layout
//  3. the lock inside a volume.Volume
//
// No I/O is done, and the scheduler is never called, under the last two. A method
// whose name ends in Locked needs store.mu held.
package tier

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"path/filepath"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/sched"
	"origin/internal/tier/pfp"
	"origin/internal/tier/place"
	"origin/internal/tier/policy"
	"origin/internal/tier/volume"
)

// Disk is a folder that the tier may fill up to a size.
type Disk struct {
	Path   string
	Size   int64
	Device *sched.Device
}

// Options configure a Tier.
type Options struct {
	Disks  []Disk // at most place.MaxDisks; with none, every chunk is a miss
	Stripe bool   // chunks go round the disks, instead of titles being copied
	Policy string // as policy.New takes it
	Period time.Duration
	Scrub  time.Duration // in which every file is verified; with 0, none is
	// Forecast has viewings counted even with no disks, for the sake of Expected.
	Forecast bool
	State    string // the folder for the demand history and the disk state; with none, they are not saved

	Scheduler *sched.Scheduler // of the disks' devices
	Log       *slog.Logger
	Metrics   prometheus.Registerer
}

// Tier is the cache on all disks together.
type Tier struct {
	disks    diskSet
	store    *store
	monitors []*monitor
	state    *stateFile
	opened   time.Time
	counting bool // the policy is told of viewings

	stop        context.CancelFunc
	tasks       sync.WaitGroup
	periodEnded chan struct{}
}

// Open takes over the disks and what earlier processes stored on them. It does
// not wait for the whole of a large cache to be listed; see Await. It fails only
// if another process is using a disk.
func Open(o Options) (*Tier, error) {
	p, err := policy.New(o.Policy, o.Period, time.Now())
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	t := &Tier{opened: time.Now(), counting: len(o.Disks) > 0 || o.Forecast, stop: stop, periodEnded: make(chan struct{}, 1)}
	metrics, volumeMetrics := newMetrics(o.Metrics), volume.NewMetrics(o.Metrics)
	var sizes []int64
	for number, d := range o.Disks {
		v := volume.New(d.Path, d.Size, o.Log, volumeMetrics)
		t.disks = append(t.disks, &disk{Volume: v, number: number, device: d.Device, purged: map[chunks.Title]time.Time{}})
		sizes = append(sizes, d.Size)
		metrics.moved.WithLabelValues(d.Path)
		metrics.scrubbed.WithLabelValues(d.Path)
	}
	var stripe place.Stripe
	if o.Stripe {
		stripe = place.NewStripe(sizes)
	}
	t.store = newStore(t.disks, stripe, p, metrics)
	t.state = &stateFile{store: t.store, log: o.Log, due: make(chan struct{}, 1)}
	persistent := o.State != "" && len(t.disks) > 0
	if persistent {
		t.state.load(o.State)
	}
	var opening errgroup.Group
	for _, d := range t.disks {
		m := &monitor{disk: d, store: t.store, scheduler: o.Scheduler, log: o.Log}
		t.monitors = append(t.monitors, m)
		opening.Go(m.open)
	}
	if err := opening.Wait(); err != nil {
		return nil, errors.Join(err, t.Close())
	}
	if p, ok := p.(*pfp.Policy); ok && o.State != "" && t.counting {
		h := history{t.store, o.Log, p, filepath.Join(o.State, historyFile)}
		if err := h.load(); err != nil && !errors.Is(err, fs.ErrNotExist) {
			o.Log.Warn("cannot read the demand history; starting afresh", "file", h.path, "err", err)
		}
		t.tasks.Go(func() { h.saveUntil(ctx) })
	}
	var underWay []chan struct{}
	t.store.dir.scanning.Add(1) // so that scanEnded is called even if no disk opened
	for _, m := range t.monitors {
		if m.lastError == "" {
			underWay = append(underWay, m.beginScan().underWay)
		}
	}
	t.store.scanEnded()
	if persistent {
		t.tasks.Go(func() { t.state.saveUntil(ctx) })
	}
	for _, m := range t.monitors {
		t.tasks.Go(func() { m.watch(ctx) })
		if o.Scrub > 0 {
			t.tasks.Go(func() { m.scrub(ctx, o.Scrub) })
		}
	}
	if len(t.disks) > 1 {
		r := newRebalancer(t.store, o.Scheduler)
		r.measure()
		t.tasks.Go(func() { r.measureUntil(ctx) })
		t.tasks.Go(func() { r.run(ctx) })
	}
	t.tasks.Go(func() { t.tidy(ctx, min(o.Period, 5*time.Second)) })
	awaitAll(ctx, time.Now().Add(openTimeout), underWay)
	return t, nil
}

// Close releases the disks. No Admit may be running and no File in use.
func (t *Tier) Close() error {
	t.stop()
	t.tasks.Wait()
	t.store.deleting.Wait()
	t.store.closeIdle(time.Now())
	var err error
	for _, d := range t.disks {
		err = errors.Join(err, d.Close())
	}
	return err
}

// Has reports whether a chunk is on disk.
func (t *Tier) Has(id chunks.ID) bool {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	return t.store.dir.disksOf(id) != 0
}

// tidy ends the policy's periods while no viewer arrives, and closes idle files.
func (t *Tier) tidy(ctx context.Context, every time.Duration) {
	for clock.Sleep(ctx, every) == nil {
		t.store.mu.Lock()
		t.advanceLocked(time.Now())
		t.store.mu.Unlock()
		t.store.closeIdle(time.Now().Add(-idleFileTime))
	}
}

// Capacity returns the budgets of all disks together.
func (t *Tier) Capacity() (bytes int64) {
	for _, d := range t.disks {
		bytes += d.Size
	}
	return bytes
}
