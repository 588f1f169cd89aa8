// Package admin answers operators: health, metrics, profiles, the JSON API and
// the console. gate.go says who may ask.
package admin

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/pprof"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/cluster"
	"origin/internal/derive"
	"origin/internal/playback"
	"origin/internal/prefetch"
	"origin/internal/sched"
	"origin/internal/stats"
	"origin/internal/stream"
	"origin/internal/tier"
	"origin/web"
)

// Options configure the admin listener's routes.
type Options struct {
	Archive   archive.Writer
	Catalog   *catalog.Catalog
	Reader    *stream.Reader
	Fetcher   *prefetch.Fetcher
	Tier      *tier.Tier
	Scheduler *sched.Scheduler
	Jobs      *derive.Jobs
	Stats     *stats.Store
	// Cluster is nil unless the node is one of several.
	Cluster *cluster.Cluster
	// Gate guards everything but the health checks.
	Gate *Gate
	// UploadLimit returns the size of the largest file that is taken.
	UploadLimit func() int64
	// Link returns the path of a title's playlist, with a token if it needs one.
	Link func(key string) string
	// Chooser is the public listener's.
	Chooser playback.Chooser
	// Pictures says that the public listener can take pictures from video.
	Pictures bool
	// CacheSeen returns CDNInfo.CacheSeen.
	CacheSeen func() string
	// Life ends the requests that are still running when the parts behind them close.
	Life context.Context
	// Ready returns why the origin should get no traffic, or nil.
	Ready   func() error
	Server  ServerInfo
	Log     *slog.Logger
	Metrics prometheus.Gatherer
}

// ServerInfo is the response to /api/v1/server.
type ServerInfo struct {
	Version string `json:"version"`
	// PublicURL is the setting. If it is empty, the fields after it say the same.
	PublicURL    string `json:"public_url"`
	PublicScheme string `json:"public_scheme"`
	// PublicHost is empty if players reach the same host as the admin does.
	PublicHost  string `json:"public_host"`
	PublicPort  int    `json:"public_port"`
	Archive     string `json:"archive"`
	CachePolicy string `json:"cache_policy"`
	// Handler sets the next three. Guarded says that a token is needed, and so that one can sign out.
	UploadLimit int64      `json:"upload_limit"` // in bytes
	Guarded     bool       `json:"guarded"`
	Clustered   bool       `json:"clustered"`
	CDN         CDNInfo    `json:"cdn"`
	Derive      DeriveInfo `json:"derive"`
}

// CDNInfo says what is known of a cache in front.
type CDNInfo struct {
	Enabled bool `json:"enabled"`
	// CacheSeen is what has shown one while Enabled is false, or empty.
	CacheSeen string `json:"cache_seen"`
}

func (o *Options) showServer(w http.ResponseWriter, _ *http.Request) {
	info := o.Server
	info.UploadLimit, info.Guarded = o.UploadLimit(), !o.Gate.credentials.Load().open
	if o.CacheSeen != nil {
		info.CDN.CacheSeen = o.CacheSeen()
	}
	writeJSON(w, http.StatusOK, info)
}

// Handler returns the admin listener's routes.
func Handler(o Options) http.Handler {
	o.Server.Clustered = o.Cluster != nil
	r := chi.NewRouter()
	r.Use(o.outlastHalfClose, limitBodyTime, middleware.GetHead, middleware.SetHeader("Cross-Origin-Resource-Policy", "same-origin"))
	r.Get("/healthz", check(func() error { return nil }))
	r.Get("/readyz", check(o.Ready))
	r.Post("/", o.Gate.signIn)

	r.Group(func(r chi.Router) {
		r.Use(o.Gate.guard)
		r.Route("/api/v1", func(r chi.Router) { routeAPI(r, o) })
		r.Method(http.MethodGet, "/metrics", promhttp.HandlerFor(o.Metrics, promhttp.HandlerOpts{}))
		r.Route("/debug/pprof", routeProfiles)
		r.Method(http.MethodGet, "/*", web.Handler())
	})
	return r
}

// limitBodyTime ends a request whose body does not come, even one that has been
// refused. An upload moves the deadline on as it goes.
func limitBodyTime(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength != 0 {
			_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(uploadTimeout)) // every real connection can
		}
		next.ServeHTTP(w, r)
	})
}

// routeAPI adds the routes that openapi.yaml describes.
func routeAPI(r chi.Router, o Options) {
	r.Get("/openapi.yaml", serveOpenAPI)
	r.Get("/server", o.showServer)
	r.Get("/overview", o.showOverview)
	r.Get("/windows", listWindows(o.Reader))
	r.Get("/cluster", o.showCluster)
	r.Get("/titles", o.listTitles)
	r.Get("/titles/*", withKey("/titles/", o.showTitle))
	r.Put("/titles/*", withKey("/titles/", o.upload))
	r.Delete("/titles/*", withKey("/titles/", o.deleteTitle))
	r.Put("/indexes/*", withKey("/indexes/", o.takeIndex))
	r.Post("/events", takeEvents(o.Catalog, o.Server.Archive, o.Log))
	r.Get("/stats", o.listStats)
	r.Get("/stats/*", withKey("/stats/", o.showStats))
	r.Get("/jobs", o.listJobs)
	r.Post("/jobs/*", withKey("/jobs/", o.startJobs))
	routeCache(r, &o)
	r.Delete("/session", o.Gate.signOut)
	r.NotFound(func(w http.ResponseWriter, _ *http.Request) {
		writeError(w, http.StatusNotFound, "no such route; /api/v1/openapi.yaml lists them")
	})
}

func routeProfiles(r chi.Router) {
	r.Get("/", func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/debug/pprof" { // the index's links are relative
			http.Redirect(w, r, "pprof/", http.StatusMovedPermanently)
			return
		}
		pprof.Index(w, r)
	})
	r.Get("/{profile}", pprof.Index)
	r.Get("/cmdline", pprof.Cmdline)
	r.Get("/profile", pprof.Profile)
	r.Get("/trace", pprof.Trace)
	r.Get("/symbol", pprof.Symbol)
	r.Post("/symbol", pprof.Symbol)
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
