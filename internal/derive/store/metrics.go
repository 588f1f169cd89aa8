package store

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// register adds the store's metrics, and returns the counter of evictions.
func (s *Store) register(r prometheus.Registerer) prometheus.Counter {
	with := promauto.With(r)
	held := func(content string, bytes func(Usage) int64) {
		with.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "origin_derive_store_bytes", Help: "Bytes in derive.store.", ConstLabels: prometheus.Labels{"content": content},
		}, func() float64 { return float64(bytes(s.Usage())) })
	}
	held("tracks", func(u Usage) int64 { return u.Tracks })
	held("pictures", func(u Usage) int64 { return u.Pictures })
	with.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "origin_derive_store_budget_bytes", Help: "The most that derive.store may hold.",
	}, func() float64 { return float64(s.Usage().Budget) })
	return with.NewCounter(prometheus.CounterOpts{
		Name: "origin_derive_evictions_total", Help: "Ladders and sets of compatible tracks that were deleted to make room.",
	})
}
