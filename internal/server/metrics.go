package server

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// route is a kind of request, as metrics tell them apart.
type route int

const (
	routePlaylist route = iota
	routeStream
	routeRaw
	routeImage
	routePeer
	routeOther
	routeCount
)

var routeNames = [routeCount]string{"playlist", "stream", "raw", "image", "peer", "other"}

type metrics struct {
	requests    *prometheus.CounterVec
	limited     *prometheus.CounterVec
	aborted     prometheus.Counter
	connections prometheus.Gauge

	// The usual series are looked up once, to spare each request the hashing.
	whole, partial [routeCount]prometheus.Counter
	firstByte      [routeCount]prometheus.Observer
}

func newMetrics(r prometheus.Registerer) *metrics {
	with := promauto.With(r)
	m := &metrics{
		requests: with.NewCounterVec(prometheus.CounterOpts{
			Name: "origin_http_requests_total", Help: "Requests on the public listener, by route and status.",
		}, []string{"route", "code"}),
		limited: with.NewCounterVec(prometheus.CounterOpts{
			Name: "origin_http_limited_total", Help: "Connections and new viewers refused by a limit, by its name.",
		}, []string{"limit"}),
		aborted: with.NewCounter(prometheus.CounterOpts{
			Name: "origin_http_aborted_total", Help: "Answers cut short, by the client or by a failed read.",
		}),
		connections: with.NewGauge(prometheus.GaugeOpts{
			Name: "origin_http_connections", Help: "Open connections on the public listener.",
		}),
	}
	firstByte := with.NewHistogramVec(prometheus.HistogramOpts{
		Name:    "origin_http_first_byte_seconds",
		Help:    "Time from a request to the first byte of its answer.",
		Buckets: []float64{0.001, 0.005, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10},
	}, []string{"route"})
	for route, name := range routeNames {
		m.whole[route] = m.requests.WithLabelValues(name, "200")
		m.partial[route] = m.requests.WithLabelValues(name, "206")
		m.firstByte[route] = firstByte.WithLabelValues(name)
	}
	m.limited.WithLabelValues("connections")
	m.limited.WithLabelValues("new_viewers")
	return m
}

func (m *metrics) answered(route route, status int, took time.Duration) {
	m.firstByte[route].Observe(took.Seconds())
	switch status {
	case http.StatusOK:
		m.whole[route].Inc()
	case http.StatusPartialContent:
		m.partial[route].Inc()
	default:
		m.requests.WithLabelValues(routeNames[route], strconv.Itoa(status)).Inc()
	}
}
