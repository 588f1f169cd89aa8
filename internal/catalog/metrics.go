package catalog

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

type metrics struct {
	indexed *prometheus.HistogramVec
	listed  prometheus.Gauge
}

func newMetrics(r prometheus.Registerer, counts func() Counts) *metrics {
	with := promauto.With(r)
	for state, count := range map[State]func(Counts) int{
		Pending: func(n Counts) int { return n.Pending },
		Ready:   func(n Counts) int { return n.Ready },
		Failed:  func(n Counts) int { return n.Failed },
	} {
		with.NewGaugeFunc(prometheus.GaugeOpts{
			Name:        "origin_titles",
			Help:        "Titles by state. Those being indexed or converted count as pending.",
			ConstLabels: prometheus.Labels{"state": string(state)},
		}, func() float64 { return float64(count(counts())) })
	}
	return &metrics{
		indexed: with.NewHistogramVec(prometheus.HistogramOpts{
			Name:    "origin_index_duration_seconds",
			Help:    "Time spent on indexing a title, by the state that it was left in.",
			Buckets: prometheus.ExponentialBuckets(0.01, 4, 9),
		}, []string{"state"}),
		listed: with.NewGauge(prometheus.GaugeOpts{
			Name: "origin_archive_listed_timestamp_seconds",
			Help: "When the last complete listing of the archive began.",
		}),
	}
}

func registerOldVersions(r prometheus.Registerer, old *oldVersions) {
	promauto.With(r).NewGaugeFunc(prometheus.GaugeOpts{
		Name: "origin_old_versions",
		Help: "Replaced files that are still served to the viewings in progress.",
	}, func() float64 { return float64(old.len()) })
}
