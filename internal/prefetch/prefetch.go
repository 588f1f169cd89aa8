// Package prefetch puts titles on disk before viewers ask for them: those that
// the cache policy sees rising, and those that an operator pins or warms. It
// reads the archive only with capacity that viewers leave spare.
//
// Locking: Fetcher.changing makes a change to the holds, the tier and the file
// one step. Fetcher.mu guards the maps, and no I/O is done under it.
package prefetch

import (
	"context"
	"log/slog"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/catalog"
	"origin/internal/chunks"
	"origin/internal/stream"
	"origin/internal/tier"
	"origin/internal/window"
)

// Options name the parts that a Fetcher joins. It owns none of them.
type Options struct {
	Catalog *catalog.Catalog
	Reader  *stream.Reader
	Tier    *tier.Tier
	Pool    *window.Pool
	State   string // the folder in which pins are kept
	// Streams returns those that an asset's players get, from its renditions and its dubs.
	// They are what pinning and warming hold. None may be listed twice.
	Streams func(context.Context, *catalog.Asset) ([]stream.Stream, error)
	// Convert, if set, starts what a title needs to play in browsers, and reports whether that
	// is still to come. Converted signals that some title has gained a track.
	Convert   func(ctx context.Context, key string) (converting bool, _ error)
	Converted <-chan struct{}
	// Share, in a cluster, returns which chunks are now this node's to keep.
	Share func() Share
	// OffPeak says when rising titles may be fetched. An operator's requests do
	// not wait for it.
	OffPeak func(time.Time) bool
	Log     *slog.Logger
	Metrics prometheus.Registerer
}

// Share is some of all chunks. It is immutable, and equals another that is the same.
type Share interface{ Keeps(chunks.ID) bool }

type everything struct{}

func (everything) Keeps(chunks.ID) bool { return true }

// Fetcher is safe for concurrent use.
type Fetcher struct {
	Options
	file     string
	metrics  *metrics
	changed  chan struct{} // signals that a hold may need warming
	renewals atomic.Int64

	stop  context.CancelFunc
	tasks sync.WaitGroup

	changing sync.Mutex
	mu       sync.Mutex
	holds    map[string]hold
	jobs     map[*job]struct{}
	purged   purges // since the policy's plan was made
}

// Open restores the pins and starts to fetch. The Fetcher must be closed.
func Open(o Options) *Fetcher {
	if o.Share == nil {
		o.Share = func() Share { return everything{} }
	}
	if o.Convert == nil {
		o.Convert = func(context.Context, string) (bool, error) { return false, nil }
	}
	ctx, stop := context.WithCancel(context.Background())
	f := &Fetcher{
		Options: o, file: filepath.Join(o.State, holdsFile), metrics: newMetrics(o.Metrics),
		changed: make(chan struct{}, 1), stop: stop,
		holds: map[string]hold{}, jobs: map[*job]struct{}{}, purged: purges{},
	}
	f.restore()
	f.tasks.Go(func() { f.keepWarm(ctx) })
	f.tasks.Go(func() { f.followPolicy(ctx) })
	return f
}

// Close stops the fetching. No other call may be running.
func (f *Fetcher) Close() error {
	f.stop()
	f.tasks.Wait()
	f.saveIfMissing()
	return nil
}
