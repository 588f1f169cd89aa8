package stream

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/clock"
	"origin/internal/media"
	"origin/internal/sched"
	"origin/internal/session"
	"origin/internal/tier"
	"origin/internal/window"
)

// Options name the parts that a Reader joins. It closes none of them.
type Options struct {
	Archive archive.Archive // as from catalog.Mount, if titles have derived tracks
	Catalog *catalog.Catalog
	Tier    *tier.Tier
	Pool    *window.Pool
	Keys    Keyring // may be nil if no stream is encrypted

	Scheduler *sched.Scheduler
	Link      *sched.Device // the archive's
	StoreLink *sched.Device // the derived store's

	// Part is nil unless the node is one of a cluster.
	Part Part
	// Smoothing, if above 0, is the multiple of its title's bitrate at which a player
	// with buffer to spare is sent to.
	Smoothing float64
	// ViewerIDs says whether the URLs in playlists carry an id for each viewer.
	ViewerIDs bool
	// Ended, if set, hears of each viewing some minutes after its last request.
	Ended func(session.Viewing)
	// Used, if set, hears every second of each title that has been watched or sent.
	Used    func(key string, u session.Usage)
	Log     *slog.Logger
	Metrics prometheus.Registerer
}

// Reader serves every stream. It is safe for concurrent use.
type Reader struct {
	archive         archive.Archive
	catalog         *catalog.Catalog
	tier            *tier.Tier
	pool            *window.Pool
	keys            Keyring
	sched           *sched.Scheduler
	link, storeLink *sched.Device
	log             *slog.Logger
	metrics         *metrics

	part      Part
	smoothing float64
	sessions  *session.Table
	used      func(key string, u session.Usage)
	downloads atomic.Int64 // transfers of raw objects that need the archive
	// claiming makes the claims of a fetch that fills several streams one step. It
	// comes before the pool's lock and the tier's, and is never held with the scheduler's.
	claiming sync.Mutex

	ctx   context.Context // ends at Close
	stop  context.CancelFunc
	tasks sync.WaitGroup
}

// NewReader returns a Reader, which runs the scheduler and the pool until it is closed.
func NewReader(o Options) *Reader {
	ctx, stop := context.WithCancel(context.Background())
	r := &Reader{
		archive: o.Archive, catalog: o.Catalog, tier: o.Tier, pool: o.Pool, keys: o.Keys,
		sched: o.Scheduler, link: o.Link, storeLink: o.StoreLink, part: o.Part, smoothing: o.Smoothing,
		sessions: session.NewTable(o.ViewerIDs, o.Ended), used: o.Used, log: o.Log, metrics: newMetrics(o.Metrics),
		ctx: ctx, stop: stop,
	}
	r.tasks.Go(func() { r.sched.Run(ctx, r.takeTurn) })
	r.tasks.Go(func() { r.pool.Run(ctx) })
	r.tasks.Go(func() { r.sessions.Run(ctx) })
	r.tasks.Go(func() { clock.Every(ctx, time.Second, r.reportUsage) })
	if r.catalog != nil {
		r.tasks.Go(func() { r.chargeOutlines(ctx) })
	}
	return r
}

// linkOf returns the device that a stream's source is read from.
func (r *Reader) linkOf(s *Stream) *sched.Device {
	if s.object.InStore() {
		return r.storeLink
	}
	return r.link
}

// chargeOutlines counts the memory that viewers keep against the catalogue's.
func (r *Reader) chargeOutlines(ctx context.Context) {
	var charged int64
	clock.Every(ctx, sched.PlanEvery, func() {
		bytes := int64(r.sched.Chunks()) * int64(unsafe.Sizeof(media.Span{}))
		r.catalog.Charge(bytes - charged)
		charged = bytes
	})
}

func (r *Reader) reportUsage() {
	for key, u := range r.sessions.Collect() {
		if r.used != nil {
			r.used(key, u)
		}
	}
}

// Close ends the fetches and viewings that are under way. No other call may be
// running.
func (r *Reader) Close() {
	r.stop()
	r.tasks.Wait()
	r.sessions.EndAll()
	r.reportUsage()
}
