// Package admin answers operators: metrics, health, the JSON API and the page.
package admin

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"origin/internal/catalog"
	"origin/internal/prefetch"
	"origin/internal/stream"
)

// Options configure the admin listener's routes.
type Options struct {
	Catalog *catalog.Catalog
	Reader  *stream.Reader
	Fetcher *prefetch.Fetcher
	// Token, if set, guards the API. Health, metrics and the page's files name
	// no title, and stay open.
	Token string
	// Link returns the path of a title's playlist, with a token if it needs one.
	Link func(key string) string
	// Ready returns why the origin should get no traffic, or nil.
	Ready   func() error
	Server  ServerInfo
	Page    http.Handler
	Metrics prometheus.Gatherer
	Log     *slog.Logger
}

// ServerInfo is the answer to /api/v1/server.
type ServerInfo struct {
	Version string `json:"version"`
	// PublicURL is the setting. If it is empty, the fields after it say the same.
	PublicURL    string `json:"public_url"`
	PublicScheme string `json:"public_scheme"`
	// PublicHost is empty if players reach the same host as the admin does.
	PublicHost string `json:"public_host"`
	PublicPort int    `json:"public_port"`
	Archive    string `json:"archive"`
}

// Handler returns the admin listener's routes.
func Handler(o Options) http.Handler {
	r := chi.NewRouter()
	r.Use(middleware.GetHead)
	r.Get("/healthz", check(func() error { return nil }))
	r.Get("/readyz", check(o.Ready))
	r.Method(http.MethodGet, "/metrics", promhttp.HandlerFor(o.Metrics, promhttp.HandlerOpts{}))
	r.Route("/api/v1", func(r chi.Router) {
		r.Use(requireToken(o.Token), refuseOtherSites(o.Token))
		r.Get("/titles", listTitles(o.Catalog, o.Link))
		r.Post("/events", takeEvents(o.Catalog, o.Server.Archive, o.Log))
		routeCache(r, o.Fetcher)
		r.Get("/windows", listWindows(o.Reader))
		r.Get("/server", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, http.StatusOK, o.Server) })
		r.NotFound(func(w http.ResponseWriter, _ *http.Request) { writeError(w, http.StatusNotFound, "no such route") })
	})
	r.Method(http.MethodGet, "/*", o.Page)
	return r
}

func check(test func() error) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		if err := test(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	}
}

func requireToken(token string) func(http.Handler) http.Handler {
	want := sha256.Sum256([]byte(token))
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			scheme, given, _ := strings.Cut(r.Header.Get("Authorization"), " ")
			got := sha256.Sum256([]byte(given))
			if token != "" && (!strings.EqualFold(scheme, "Bearer") || subtle.ConstantTimeCompare(got[:], want[:]) != 1) {
				w.Header().Set("WWW-Authenticate", `Bearer realm="origin"`)
				writeError(w, http.StatusUnauthorized, "send admin.token as Authorization: Bearer TOKEN")
				return
			}
			next.ServeHTTP(w, r)
		})
	}
}

func writeJSON(w http.ResponseWriter, status int, v any) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(v) // only the connection can fail
}

func writeError(w http.ResponseWriter, status int, text string) {
	writeJSON(w, status, map[string]string{"error": text})
}
