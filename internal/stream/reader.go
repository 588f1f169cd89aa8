package stream

import (
	"context"
	"log/slog"
	"sync"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/tier"
	"origin/internal/window"
)

// Options name the parts that a Reader joins. It owns none of them.
type Options struct {
	Archive archive.Archive
	Catalog *catalog.Catalog
	Tier    *tier.Tier
	Pool    *window.Pool
	Log     *slog.Logger
	Metrics prometheus.Registerer
}

// Reader serves every stream. It is safe for concurrent use.
type Reader struct {
	archive archive.Archive
	catalog *catalog.Catalog
	tier    *tier.Tier
	pool    *window.Pool
	log     *slog.Logger
	metrics *metrics

	viewings viewings

	ctx   context.Context // ends at Close
	stop  context.CancelFunc
	tasks sync.WaitGroup
}

// NewReader returns a Reader, which must be closed.
func NewReader(o Options) *Reader {
	ctx, stop := context.WithCancel(context.Background())
	return &Reader{
		archive: o.Archive, catalog: o.Catalog, tier: o.Tier, pool: o.Pool,
		log: o.Log, metrics: newMetrics(o.Metrics),
		ctx: ctx, stop: stop,
	}
}

// Close ends the fetches that are under way. No Send may be running.
func (r *Reader) Close() {
	r.stop()
	r.tasks.Wait()
}
