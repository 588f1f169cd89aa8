package cluster

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

type metrics struct {
	relayed, fallbacks, borrowed prometheus.Counter
	admitted, refused            prometheus.Counter
	staggered                    prometheus.Histogram
}

func newMetrics(r prometheus.Registerer, c *Cluster) *metrics {
	with := promauto.With(r)
	counter := func(name, help string) prometheus.Counter {
		return with.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	gauge := func(name, help string, labels prometheus.Labels, value func() float64) {
		with.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help, ConstLabels: labels}, value)
	}
	for _, state := range nodeStates {
		gauge("origin_cluster_nodes", "Members, this one included, by how this one finds them.", prometheus.Labels{"state": state}, func() (n float64) {
			for _, node := range c.Status().Nodes {
				if node.State == state {
					n++
				}
			}
			return n
		})
	}
	gauge("origin_cluster_etcd_up", "1 while this node's lease and watch in etcd are alive.", nil, func() float64 {
		if c.registry.session.Load() == nil {
			return 0
		}
		return 1
	})
	gauge("origin_cluster_etcd_watch_timestamp_seconds", "When the watch of etcd last responded, which it is asked to every second.", nil,
		func() float64 { return float64(c.registry.heard.Load()) })
	gauge("origin_cluster_excluded", "1 while this node stays out of the cluster, because its settings differ.", nil, func() float64 {
		if c.Excluded() == nil {
			return 0
		}
		return 1
	})
	gauge("origin_cluster_share_ratio", "The part of all chunks that this node owns.", nil,
		func() float64 { return c.members.view.Load().share(c.Self.URL) })
	gauge("origin_cluster_slots_taken", "Start slots that viewers of any node hold.", nil,
		func() float64 { return float64(c.slots.taken()) })
	gauge("origin_cluster_hot_titles", "Titles whose chunks have a second owner.", nil,
		func() float64 { return float64(len(*c.router.hot.Load())) })

	starts := with.NewCounterVec(prometheus.CounterOpts{
		Name: "origin_cluster_starts_total", Help: "Viewers who asked this node to start, by what the cluster said.",
	}, []string{"result"})
	return &metrics{
		relayed:   counter("origin_cluster_relayed_bytes_total", "Bytes passed on from other nodes to players."),
		fallbacks: counter("origin_cluster_fallbacks_total", "Reads from another node that failed, and went on elsewhere."),
		borrowed:  counter("origin_cluster_borrowed_indexes_total", "Indexes that came from another node."),
		admitted:  starts.WithLabelValues("admitted"),
		refused:   starts.WithLabelValues("refused"),
		staggered: with.NewHistogram(prometheus.HistogramOpts{
			Name: "origin_cluster_stagger_seconds", Help: "How long starts were put off for a free slot.",
			Buckets: []float64{0, 0.1, 0.25, 0.5, 1, 2, 4, 8},
		}),
	}
}
