package picture

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// The kinds of picture.
const (
	posterKind = "poster"
	sheetKind  = "sheet"
)

// What becomes of a picture that is not in memory.
const (
	made    = "made"
	loaded  = "loaded"
	failed  = "failed"
	refused = "refused"
)

type metrics struct{ pictures *prometheus.CounterVec }

func newMetrics(r prometheus.Registerer) *metrics {
	m := &metrics{promauto.With(r).NewCounterVec(prometheus.CounterOpts{
		Name: "origin_pictures_total", Help: "Posters and storyboard sheets that were not in memory, by what became of them.",
	}, []string{"kind", "result"})}
	for _, kind := range []string{posterKind, sheetKind} {
		for _, result := range []string{made, loaded, failed, refused} {
			m.pictures.WithLabelValues(kind, result)
		}
	}
	return m
}

func (m *metrics) count(kind, result string) { m.pictures.WithLabelValues(kind, result).Inc() }
