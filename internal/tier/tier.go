// Package tier is the disk cache. It keeps each run in a file of its own,
// within a hard budget of bytes, and asks a policy what to keep once that
// budget is spent. With several disks, a layout says where each run belongs, and
// an rebalancer moves it there in the background.
//
// Nothing here is the only copy of anything, so no method reports a disk's
// failure to its caller: a run that cannot be read is a miss, and one that
// cannot be written is not stored.
//
// Locking: Tier.mu guards the directory of entries, every disk's accounts, the
// open files, the holds, the gauge and the policy. No I/O is done under it.
package tier

import (
	"container/list"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"origin/internal/clock"
	"origin/internal/runs"
	"origin/internal/sched"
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
	Disks  []Disk // at most place.MaxDisks; with none, every run is a miss
	Stripe bool   // runs go round the disks, instead of titles being copied
	Policy string // as policy.New takes it
	Period time.Duration
	Scrub  time.Duration // in which every file is verified; with 0, none is
	State  string        // the folder for the demand history and the ledger; with none, they are not kept

	Scheduler *sched.Scheduler // of the disks' devices
	Log       *slog.Logger
	Metrics   prometheus.Registerer
}

// Tier is the cache on all disks together.
type Tier struct {
	disks     []*disk
	stripe    place.Stripe // nil under replication
	scheduler *sched.Scheduler
	log       *slog.Logger
	metrics   *metrics
	opened    time.Time
	scanning  atomic.Int32 // disks
	shrinking sync.Mutex   // taken before mu
	maxIdle   int          // files kept open with no reader

	stop  context.CancelFunc
	tasks sync.WaitGroup

	periodEnded chan struct{}
	saveDue     chan struct{} // signals a change of holds, or that a disk has missed a purge

	mu       sync.Mutex
	titles   map[runs.Title]*title
	idle     list.List       // of *File, the longest unused first
	files    map[entry]*File // those that are attached and open
	disowned []*File         // unused, and still to be closed
	writing  map[*write]struct{}
	turns    map[entry]chan struct{} // the files that are being written or unlinked
	holds    map[runs.Title][]runs.Stream
	policy   policy.Policy
	unsaved  bool // the policy has learned something since its history was saved

	// heldBefore has the last process's holds, until the disks are enlisted. A disk
	// may have to shrink before the caller of Open can make them again.
	heldBefore map[runs.Title]bool

	prefetched map[runs.ID]int64 // archive bytes spent on a run ahead of its first viewer

	viewings  int64 // that the policy has heard of
	gauge     gauge
	copied    int64 // the room taken by all copies but each run's first
	misplaced map[runs.Title]struct{}
	replan    bool // a period or a scan has ended, or a disk has become pressed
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
	t := &Tier{
		scheduler:  o.Scheduler,
		log:        o.Log,
		metrics:    newMetrics(o.Metrics),
		opened:     time.Now(),
		maxIdle:    idleFileLimit(),
		stop:       stop,
		titles:     map[runs.Title]*title{},
		files:      map[entry]*File{},
		writing:    map[*write]struct{}{},
		turns:      map[entry]chan struct{}{},
		prefetched: map[runs.ID]int64{},
		holds:      map[runs.Title][]runs.Stream{},
		policy:     p,
		misplaced:  map[runs.Title]struct{}{},
		gauge:      gauge{known: make([]int, len(o.Disks))},

		periodEnded: make(chan struct{}, 1),
		saveDue:     make(chan struct{}, 1),
	}
	var sizes []int64
	volumeMetrics := volume.NewMetrics(o.Metrics)
	for number, d := range o.Disks {
		v := volume.New(d.Path, d.Size, o.Log, volumeMetrics)
		t.disks = append(t.disks, &disk{Volume: v, number: number, device: d.Device, purged: map[runs.Title]time.Time{}})
		sizes = append(sizes, d.Size)
		t.metrics.moved.WithLabelValues(d.Path)
		t.metrics.scrubbed.WithLabelValues(d.Path)
	}
	if o.Stripe {
		t.stripe = place.NewStripe(sizes)
	}
	saveDiskState := t.keepDiskState(o.State)
	var opening errgroup.Group
	for _, d := range t.disks {
		opening.Go(func() error { return t.open(d) })
	}
	if err := opening.Wait(); err != nil {
		return nil, errors.Join(err, t.Close())
	}
	t.keepHistory(ctx, o.State)
	var underWay []chan struct{}
	t.scanning.Add(1) // so that this is ended even if no disk opened
	for _, d := range t.disks {
		if d.lastError == "" {
			underWay = append(underWay, t.beginScan(d).underWay)
		}
	}
	t.scanEnded()
	t.tasks.Go(func() { saveDiskState(ctx) })
	for _, d := range t.disks {
		t.tasks.Go(func() { t.watch(ctx, d) })
		if o.Scrub > 0 {
			t.tasks.Go(func() { t.scrub(ctx, d, o.Scrub) })
		}
	}
	if len(t.disks) > 1 {
		t.measure()
		t.tasks.Go(func() { t.measureUntil(ctx) })
		t.tasks.Go(func() { t.rebalance(ctx) })
	}
	t.tasks.Go(func() { t.tidy(ctx, min(o.Period, 5*time.Second)) })
	awaitAll(ctx, time.Now().Add(openTimeout), underWay)
	return t, nil
}

// Close releases the disks. No Offer may be running and no File in use.
func (t *Tier) Close() error {
	t.stop()
	t.tasks.Wait()
	t.closeIdle(time.Now())
	var err error
	for _, d := range t.disks {
		err = errors.Join(err, d.Close())
	}
	return err
}

// Has reports whether a run is on disk.
func (t *Tier) Has(id runs.ID) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.disksOf(id) != 0
}

// tidy ends periods in which no one comes, and closes files that no one reads.
func (t *Tier) tidy(ctx context.Context, every time.Duration) {
	for clock.Sleep(ctx, every) == nil {
		t.mu.Lock()
		t.advance(time.Now())
		t.mu.Unlock()
		t.closeIdle(time.Now().Add(-idleFileTime))
	}
}
