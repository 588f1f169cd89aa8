package volume

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// Metrics are shared by all volumes, and labelled with each one's path.
type Metrics struct {
	capacity, used, up *prometheus.GaugeVec
	errors, outages    *prometheus.CounterVec
}

// NewMetrics registers the metrics.
func NewMetrics(r prometheus.Registerer) *Metrics {
	gauge := func(name, help string) *prometheus.GaugeVec {
		return promauto.With(r).NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, []string{"disk"})
	}
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return promauto.With(r).NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	return &Metrics{
		capacity: gauge("origin_cache_capacity_bytes", "The budget of a cache disk."),
		used:     gauge("origin_cache_used_bytes", "The part of a cache disk's budget that is in use."),
		up:       gauge("origin_cache_disk_up", "1 while a cache disk is in service, and 0 while it is out."),
		errors:   counter("origin_cache_errors_total", "Failed operations on a cache disk. A bad checksum counts as a failed read.", "disk", "operation"),
		outages:  counter("origin_cache_disk_outages_total", "Times that a cache disk was taken out.", "disk"),
	}
}
