package derive

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"origin/internal/derive/store"
)

// An outcome is what an attempt at a job has come to.
type outcome string

const (
	outcomeDone      outcome = "done"
	outcomeFailed    outcome = "failed"
	outcomeFull      outcome = "full"
	outcomePostponed outcome = "postponed"
	outcomeOutdated  outcome = "outdated"
)

type metrics struct {
	attempts *prometheus.CounterVec
	encoding *prometheus.CounterVec
}

func newMetrics(r prometheus.Registerer, j *Jobs) *metrics {
	with := promauto.With(r)
	m := &metrics{
		attempts: with.NewCounterVec(prometheus.CounterOpts{
			Name: "origin_derive_attempts_total", Help: "Attempts at jobs on this node, by what they came to.",
		}, []string{"task", "outcome"}),
		encoding: with.NewCounterVec(prometheus.CounterOpts{
			Name: "origin_derive_encoding_seconds_total", Help: "Time spent making tracks, counted as each ends.",
		}, []string{"task"}),
	}
	available := with.NewGauge(prometheus.GaugeOpts{Name: "origin_derive_ffmpeg", Help: "1 if this node can run jobs, and otherwise 0."})
	if j.enabled {
		available.Set(1)
	}
	for _, task := range store.Tasks {
		m.encoding.WithLabelValues(string(task))
		for _, o := range []outcome{outcomeDone, outcomeFailed, outcomeFull, outcomePostponed, outcomeOutdated} {
			m.attempts.WithLabelValues(string(task), string(o))
		}
		for _, state := range []State{Queued, Running} {
			with.NewGaugeFunc(prometheus.GaugeOpts{
				Name: "origin_derive_jobs", Help: "Jobs under way on this node.",
				ConstLabels: prometheus.Labels{"task": string(task), "state": string(state)},
			}, func() (n float64) {
				for _, s := range j.queue.list() {
					if s.Task == task && s.State == state {
						n++
					}
				}
				return n
			})
		}
	}
	return m
}

func (m *metrics) count(task Task, o outcome) {
	m.attempts.WithLabelValues(string(task), string(o)).Inc()
}
