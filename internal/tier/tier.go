// Package tier is the disk cache. It keeps each run in a file of its own,
// within a hard budget of bytes, and asks a policy what to keep once that
// budget is spent.
//
// Nothing here is the only copy of anything, so no method reports a disk's
// failure to its caller: a run that cannot be read is a miss, and one that
// cannot be written is not stored.
//
// Locking: Tier.mu guards the directory of entries, every disk's accounts, the
// open files, the holds and the policy. No I/O is done under it.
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

	"origin/internal/runs"
	"origin/internal/tier/policy"
)

// Disk is a folder that the tier may fill up to a size.
type Disk struct {
	Path string
	Size int64
}

// Options configure a Tier.
type Options struct {
	Disks   []Disk // with none, every run is a miss
	Policy  string // as policy.New takes it
	Period  time.Duration
	State   string // the folder for the demand history; with none, it is not kept
	Log     *slog.Logger
	Metrics prometheus.Registerer
}

// Tier is the cache on all disks together.
type Tier struct {
	disks   []*disk
	log     *slog.Logger
	metrics *metrics
	opened  time.Time
	maxIdle int // files kept open with no reader

	stop  context.CancelFunc
	tasks sync.WaitGroup

	periodEnded chan struct{}

	mu      sync.Mutex
	titles  map[runs.Title]map[runs.ID]*entry
	idle    list.List // of *File, the longest unused first
	writing map[*entry]struct{}
	holds   map[runs.Title][]runs.Stream
	policy  policy.Policy
	unsaved bool // the policy has learned something since its history was saved
}

// entry is a run on disk.
type entry struct {
	name
	disk       *disk
	verified   bool  // its checksum has held, or this process wrote it
	file       *File // nil unless it is open
	purged     bool  // while it was being written
	prefetched int64 // archive bytes spent on it ahead of its first viewer

	residentUntil atomic.Int64 // as a time.Duration since Tier.opened
}

// Open takes over the disks and what earlier processes stored on them. It
// fails only if another process is using one.
func Open(o Options) (*Tier, error) {
	p, err := policy.New(o.Policy, o.Period, time.Now())
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	t := &Tier{
		log:     o.Log,
		opened:  time.Now(),
		maxIdle: idleFileLimit(),
		stop:    stop,
		titles:  map[runs.Title]map[runs.ID]*entry{},
		writing: map[*entry]struct{}{},
		holds:   map[runs.Title][]runs.Stream{},
		policy:  p,

		periodEnded: make(chan struct{}, 1),
	}
	t.metrics = newMetrics(o.Metrics)
	for _, d := range o.Disks {
		if err := t.addDisk(d); err != nil {
			return nil, errors.Join(err, t.Close())
		}
	}
	t.keepHistory(ctx, o.State)
	for _, d := range t.disks {
		t.shrink(d)
	}
	t.tasks.Go(func() { t.tidy(ctx, min(o.Period, 5*time.Second)) })
	return t, nil
}

// Close releases the disks. No Offer may be running and no File in use.
func (t *Tier) Close() error {
	t.stop()
	t.tasks.Wait()
	t.closeIdle(time.Now())
	var err error
	for _, d := range t.disks {
		err = errors.Join(err, d.unlock())
	}
	return err
}

// Has reports whether a run is on disk.
func (t *Tier) Has(id runs.ID) bool { return t.find(id) != nil }

// Purge removes every run of a title, those being written included.
func (t *Tier) Purge(title runs.Title) {
	t.mu.Lock()
	gone := t.detachTitle(title)
	for e := range t.writing {
		e.purged = e.purged || e.id.Title == title
	}
	t.mu.Unlock()
	t.delete(gone...)
}

func (t *Tier) addDisk(config Disk) error {
	d := newDisk(config, t.metrics)
	d.number = len(t.disks)
	t.disks = append(t.disks, d)
	names, err := d.open()
	if errors.Is(err, errInUse) {
		return err
	}
	if err != nil {
		t.fail(d, "open", err)
	}
	for _, n := range names {
		e := &entry{name: n, disk: d}
		d.charge(e.footprint())
		if t.titles[n.id.Title][n.id] != nil {
			t.delete(e)
			continue
		}
		t.attach(e)
	}
	return nil
}

// shrink evicts until a disk is within a budget that was lowered since it was
// filled. The least valued runs go first, whichever disk they are on, so those
// of other disks are only set aside.
func (t *Tier) shrink(d *disk) {
	var aside []*entry
	for d.used > d.size {
		id, _ := t.policy.Least()
		e := t.titles[id.Title][id]
		t.detach(e)
		if e.disk == d {
			t.delete(e)
		} else {
			aside = append(aside, e)
		}
	}
	for _, e := range aside {
		t.attach(e)
	}
}

// tidy ends periods in which no one comes, closes files that no one reads, and
// notices a cache that was deleted.
func (t *Tier) tidy(ctx context.Context, every time.Duration) {
	tick := time.NewTicker(every)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case now := <-tick.C:
			t.mu.Lock()
			t.advance(time.Now())
			t.mu.Unlock()
			t.closeIdle(now.Add(-idleFileTime))
			for _, d := range t.disks {
				if d.replaced() {
					t.restart(d)
				}
			}
		}
	}
}

// restart forgets the runs that went with a disk's folder, so that their share
// of the budget can be used again.
func (t *Tier) restart(d *disk) {
	if err := d.lock(); err != nil {
		t.fail(d, "open", err)
		return
	}
	var held []*entry
	t.mu.Lock()
	for _, title := range t.titles {
		for _, e := range title {
			if e.disk == d {
				held = append(held, e)
			}
		}
	}
	t.mu.Unlock()
	t.log.Warn("cache folder was deleted; filling it afresh", "disk", d.path)
	for _, e := range held {
		if !e.exists() {
			t.remove(e)
		}
	}
}
