package tier

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

type metrics struct {
	chunks, copies             prometheus.Gauge
	written, bypassed, evicted prometheus.Counter
	prefetched, prefetchedUsed prometheus.Counter
	moved, scrubbed            *prometheus.CounterVec // by disk
	misplaced                  prometheus.Gauge
	lbi, rsi, blocking         prometheus.Gauge
}

func newMetrics(r prometheus.Registerer) *metrics {
	with := promauto.With(r)
	gauge := func(name, help string) prometheus.Gauge {
		return with.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
	}
	counter := func(name, help string) prometheus.Counter {
		return with.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	byDisk := func(name, help string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{"disk"})
	}
	return &metrics{
		chunks:         gauge("origin_cache_runs", "Chunks on disk."),
		written:        counter("origin_cache_written_bytes_total", "Bytes stored on disk."),
		bypassed:       counter("origin_cache_bypassed_bytes_total", "Bytes fetched but not stored, by the policy's choice or a disk's failure."),
		evicted:        counter("origin_cache_evicted_bytes_total", "Bytes removed from disk to make room."),
		prefetched:     counter("origin_cache_prefetched_bytes_total", "Archive bytes read for rising titles, ahead of their viewers."),
		prefetchedUsed: counter("origin_cache_prefetched_used_bytes_total", "The prefetched bytes that a viewer then came to."),

		moved:     byDisk("origin_cache_moved_bytes_total", "Bytes copied to a cache disk from another."),
		scrubbed:  byDisk("origin_cache_scrubbed_bytes_total", "Bytes that the scrub has read and found good."),
		copies:    gauge("origin_cache_copies_bytes", "The room taken by all copies but each chunk's first."),
		misplaced: gauge("origin_placement_unsettled_titles", "Titles that are still to be moved, or checked for it."),
		lbi:       gauge("origin_placement_lbi", "The load balancing index of the last plan, in viewers of 4 Mb/s."),
		rsi:       gauge("origin_placement_rsi", "Its resource sharing index."),
		blocking:  gauge("origin_placement_blocking_ratio", "The share of viewers for whom it expects no disk to have room."),
	}
}

func (m *metrics) placed(lbi, rsi, blocking float64) {
	m.lbi.Set(lbi)
	m.rsi.Set(rsi)
	m.blocking.Set(blocking)
}
