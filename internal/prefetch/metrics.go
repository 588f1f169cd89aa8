package prefetch

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

type metrics struct {
	held   prometheus.Gauge
	warmed prometheus.Counter
}

func newMetrics(r prometheus.Registerer) *metrics {
	with := promauto.With(r)
	return &metrics{
		held: with.NewGauge(prometheus.GaugeOpts{
			Name: "origin_cache_held_bytes", Help: "The size of the titles that are pinned or warm.",
		}),
		warmed: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_cache_warmed_bytes_total", Help: "Archive bytes read for titles that are pinned or warm.",
		}),
	}
}
