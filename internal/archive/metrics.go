package archive

import (
	"context"
	"fmt"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// An operation is a method of [Archive] or [Writer], as metrics and errors name it.
type operation string

const (
	opList operation = "list"
	opStat operation = "stat"
	opRead operation = "read"

	opPut    operation = "put"
	opDelete operation = "delete"
)

// failed labels err with the step and the key.
func (op operation) failed(key string, err error) error {
	return fmt.Errorf("%s %q: %w", op, key, err)
}

type metrics struct {
	requests  *prometheus.CounterVec
	errors    *prometheus.CounterVec
	firstByte *prometheus.HistogramVec
	bytes     prometheus.Counter
}

func newMetrics(r prometheus.Registerer) *metrics {
	with := promauto.With(r)
	m := &metrics{
		requests: with.NewCounterVec(prometheus.CounterOpts{
			Name: "origin_archive_requests_total",
			Help: "Requests made of the archive. Each retry and each page of a listing counts.",
		}, []string{"operation"}),
		errors: with.NewCounterVec(prometheus.CounterOpts{
			Name: "origin_archive_errors_total",
			Help: "Archive requests that failed, even if a retry then succeeded. A missing key is no failure.",
		}, []string{"operation", "cause"}),
		firstByte: with.NewHistogramVec(prometheus.HistogramOpts{
			Name:    "origin_archive_first_byte_seconds",
			Help:    "Time from making an archive request until its answer begins.",
			Buckets: []float64{.001, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10},
		}, []string{"operation"}),
		bytes: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_archive_bytes_total",
			Help: "Bytes of objects read from the archive.",
		}),
	}
	// A series that appears with its first event hides that event from rate().
	for _, op := range []operation{opList, opStat, opRead} {
		m.requests.WithLabelValues(string(op))
		for _, c := range causes {
			m.errors.WithLabelValues(string(op), string(c))
		}
	}
	return m
}

// request counts a request, and returns a function to call when its response begins.
func (m *metrics) request(op operation) (responded func()) {
	m.requests.WithLabelValues(string(op)).Inc()
	start := time.Now()
	return func() { m.firstByte.WithLabelValues(string(op)).Observe(time.Since(start).Seconds()) }
}

// failure counts err, unless it is a definitive response or the caller gave up.
func (m *metrics) failure(ctx context.Context, op operation, err error) {
	if ctx.Err() == nil && !isDefinitive(err) {
		m.errors.WithLabelValues(string(op), string(causeOf(err))).Inc()
	}
}
