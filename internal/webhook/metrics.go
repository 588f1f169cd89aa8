package webhook

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// The ways in which an event ends.
const (
	outcomeDelivered  = "delivered"
	outcomeSkipped    = "skipped"
	outcomeExpired    = "expired"
	outcomeOverflowed = "overflowed"
)

type metrics struct {
	events   *prometheus.CounterVec
	failures prometheus.Counter
}

func newMetrics(r prometheus.Registerer, q *queue) *metrics {
	with := promauto.With(r)
	gauge := func(name, help string, of func(backlog) float64) {
		with.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return of(q.backlog(time.Now())) })
	}
	gauge("origin_webhook_awaited_titles", "Changed titles whose outcome is not known yet.", func(b backlog) float64 { return float64(b.watches) })
	gauge("origin_webhook_queued_events", "Events that wait to be delivered.", func(b backlog) float64 { return float64(b.events) })
	gauge("origin_webhook_oldest_event_seconds", "The age of the oldest of those, or 0.", func(b backlog) float64 { return b.oldest.Seconds() })
	m := &metrics{
		events: with.NewCounterVec(prometheus.CounterOpts{
			Name: "origin_webhook_events_total", Help: "Events that have ended, by outcome.",
		}, []string{"outcome"}),
		failures: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_webhook_failures_total", Help: "Requests to the receiver that got no 2xx response.",
		}),
	}
	for _, outcome := range []string{outcomeDelivered, outcomeSkipped, outcomeExpired, outcomeOverflowed} {
		m.events.WithLabelValues(outcome)
	}
	return m
}

func (m *metrics) count(outcome string) { m.events.WithLabelValues(outcome).Inc() }
