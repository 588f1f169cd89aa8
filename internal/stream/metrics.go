package stream

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"origin/internal/body"
	"origin/internal/stats"
)

type metrics struct {
	served   [stats.Sources]prometheus.Counter
	viewings prometheus.Counter
	fetching prometheus.Gauge
}

func newMetrics(r prometheus.Registerer) *metrics {
	with := promauto.With(r)
	served := with.NewCounterVec(prometheus.CounterOpts{
		Name: "origin_served_bytes_total",
		Help: "Bytes of streams and raw objects sent, by where the request found them.",
	}, []string{"source"})
	return &metrics{
		served: [...]prometheus.Counter{
			stats.Disk:    served.WithLabelValues("disk"),
			stats.Window:  served.WithLabelValues("window"),
			stats.Archive: served.WithLabelValues("archive"),
		},
		fetching: with.NewGauge(prometheus.GaugeOpts{
			Name: "origin_fetches_active", Help: "Chunks being fetched from the archive or offered to the disk.",
		}),
		viewings: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_viewings_total", Help: "Viewings begun: the demand that the cache policy counts.",
		}),
	}
}

// count credits bytes of chunk n to the place they were sent from, or to the
// archive if this transfer had them fetched.
func (t *transfer) count(n int, from stats.Source, bytes int64) {
	if t.w == body.Discard {
		return
	}
	if n < t.began {
		from = stats.Archive
	}
	t.metrics.served[from].Add(float64(bytes))
	t.track.Sent[from].Add(bytes)
}
