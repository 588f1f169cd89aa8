package tier

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

type metrics struct {
	capacity, used             *prometheus.GaugeVec
	runs                       prometheus.Gauge
	written, bypassed, evicted prometheus.Counter
	prefetched, prefetchedUsed prometheus.Counter
	errors                     *prometheus.CounterVec
}

func newMetrics(r prometheus.Registerer) *metrics {
	with := promauto.With(r)
	return &metrics{
		capacity: with.NewGaugeVec(prometheus.GaugeOpts{
			Name: "origin_cache_capacity_bytes", Help: "The budget of a cache disk.",
		}, []string{"disk"}),
		used: with.NewGaugeVec(prometheus.GaugeOpts{
			Name: "origin_cache_used_bytes", Help: "The part of a cache disk's budget that is in use.",
		}, []string{"disk"}),
		runs: with.NewGauge(prometheus.GaugeOpts{
			Name: "origin_cache_runs", Help: "Runs of blocks on disk.",
		}),
		written: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_cache_written_bytes_total", Help: "Bytes stored on disk.",
		}),
		bypassed: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_cache_bypassed_bytes_total", Help: "Bytes fetched but not stored, by the policy's choice or a disk's failure.",
		}),
		evicted: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_cache_evicted_bytes_total", Help: "Bytes removed from disk to make room.",
		}),
		prefetched: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_cache_prefetched_bytes_total", Help: "Archive bytes read for rising titles, ahead of their viewers.",
		}),
		prefetchedUsed: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_cache_prefetched_used_bytes_total", Help: "The prefetched bytes that a viewer then came to.",
		}),
		errors: with.NewCounterVec(prometheus.CounterOpts{
			Name: "origin_cache_errors_total", Help: "Failed operations on a cache disk. A bad checksum counts as a failed read.",
		}, []string{"disk", "operation"}),
	}
}
