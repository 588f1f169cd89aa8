package admin

import (
	"net/http"

	"origin/internal/stream"
)

type window struct {
	Key       string    `json:"key"`
	Stream    int       `json:"stream"`
	Bytes     int64     `json:"bytes"`
	Positions []float64 `json:"positions"` // in seconds
}

func listWindows(reader *stream.Reader) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		windows := []window{}
		for _, from := range reader.Windows() {
			to := window{Key: from.Key, Stream: from.Stream, Bytes: from.Bytes}
			for _, at := range from.Positions {
				to.Positions = append(to.Positions, at.Seconds())
			}
			windows = append(windows, to)
		}
		writeJSON(w, http.StatusOK, map[string]any{"windows": windows})
	}
}
