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

	up                       *prometheus.GaugeVec
	outages, moved, scrubbed *prometheus.CounterVec
	copies, misplaced        prometheus.Gauge
	lbi, rsi, blocking       prometheus.Gauge
}

func newMetrics(r prometheus.Registerer) *metrics {
	with := promauto.With(r)
	gauge := func(name, help string) prometheus.Gauge {
		return with.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
	}
	byDisk := func(name, help string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{"disk"})
	}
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

		up: with.NewGaugeVec(prometheus.GaugeOpts{
			Name: "origin_cache_disk_up", Help: "1 while a cache disk is in service, and 0 while it is out.",
		}, []string{"disk"}),
		outages:   byDisk("origin_cache_disk_outages_total", "Times that a cache disk was taken out."),
		moved:     byDisk("origin_cache_moved_bytes_total", "Bytes copied to a cache disk from another."),
		scrubbed:  byDisk("origin_cache_scrubbed_bytes_total", "Bytes that the scrub has read and found good."),
		copies:    gauge("origin_cache_copies_bytes", "The room taken by all copies but each run's first."),
		misplaced: gauge("origin_placement_unsettled_titles", "Titles that are still to be moved, or checked for it."),
		lbi:       gauge("origin_placement_lbi", "The load balancing index of the last plan, in viewers of 4 Mb/s."),
		rsi:       gauge("origin_placement_rsi", "Its resource sharing index."),
		blocking:  gauge("origin_placement_blocking_ratio", "The share of viewers for whom it expects no disk to have room."),
	}
}

func (m *metrics) addDisk(d Disk) {
	m.capacity.WithLabelValues(d.Path).Set(float64(d.Size))
	m.up.WithLabelValues(d.Path)
	for _, counter := range []*prometheus.CounterVec{m.outages, m.moved, m.scrubbed} {
		counter.WithLabelValues(d.Path)
	}
}

func (m *metrics) placed(lbi, rsi, blocking float64) {
	m.lbi.Set(lbi)
	m.rsi.Set(rsi)
	m.blocking.Set(blocking)
}
