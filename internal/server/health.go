package server

import (
	"io"
	"net/http"

	"github.com/go-chi/chi/v5"
)

// routeHealth adds the checks for load balancers. They do not go through Server.handle, so they
// need no secret, and reach neither the metrics nor the access log. Anyone may ask, so they
// give no cause.
func routeHealth(router chi.Router, ready func() error) {
	for path, test := range map[string]func() error{"/healthz": func() error { return nil }, "/readyz": ready} {
		check := func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Cache-Control", cacheNever)
			if test() != nil {
				http.Error(w, "not ready", http.StatusServiceUnavailable)
				return
			}
			_, _ = io.WriteString(w, "ok\n") // there is no one left to tell
		}
		router.Get(path, check)
		router.Head(path, check)
	}
}
