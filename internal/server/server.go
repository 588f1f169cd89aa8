// Package server answers players: playlists, streams and raw objects.
package server

import (
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/catalog"
	"origin/internal/stream"
)

// maxHeaderBytes leaves room for a long key, a token and a site's cookies.
const maxHeaderBytes = 32 << 10

// Options configure the public server.
type Options struct {
	Catalog *catalog.Catalog
	Reader  *stream.Reader
	// ViewerIDs puts an id for each viewer into the URLs in playlists.
	ViewerIDs bool
	// HeaderTimeout bounds the reading of a request, and IdleTimeout the wait
	// for the next. Nothing bounds the length of an answer; see Listener.
	HeaderTimeout, IdleTimeout time.Duration
	Log                        *slog.Logger
	Metrics                    prometheus.Registerer
}

// Server is the public HTTP server. Give it a Listener to serve.
type Server struct {
	*http.Server
	catalog   *catalog.Catalog
	reader    *stream.Reader
	viewerIDs bool
	log       *slog.Logger
	metrics   *metrics
	conns     sync.WaitGroup
}

// New returns a server that is not listening yet.
func New(o Options) *Server {
	s := &Server{catalog: o.Catalog, reader: o.Reader, viewerIDs: o.ViewerIDs, log: o.Log, metrics: newMetrics(o.Metrics)}

	router := chi.NewRouter()
	router.Use(cors)
	for pattern, h := range map[string]http.Handler{
		"/hls/*": s.handle(routePlaylist, s.serveHLS),
		"/raw/*": s.handle(routeRaw, s.serveRaw),
	} {
		router.Method(http.MethodGet, pattern, h)
		router.Method(http.MethodHead, pattern, h)
	}
	router.NotFound(s.handle(routeOther, func(*response, *http.Request) error { return errNoRoute }))
	router.MethodNotAllowed(s.handle(routeOther, func(w *response, _ *http.Request) error {
		w.Header().Set("Allow", allowedMethods)
		return errMethod
	}))

	s.Server = &http.Server{
		Handler:        router,
		ReadTimeout:    o.HeaderTimeout,
		IdleTimeout:    o.IdleTimeout,
		MaxHeaderBytes: maxHeaderBytes,
		ConnContext:    withConn,
		ConnState:      s.track,
		ErrorLog:       slog.NewLogLogger(o.Log.Handler(), slog.LevelWarn),
	}
	return s
}

func (s *Server) track(_ net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		s.conns.Add(1)
		s.metrics.connections.Inc()
	case http.StateClosed:
		s.metrics.connections.Dec()
		s.conns.Done()
	}
}

// Wait returns when every connection has ended, which Close does not wait for.
func (s *Server) Wait() { s.conns.Wait() }

// handle adapts a handler that may fail. An error before the first byte gets a
// status. A later one aborts the connection, so that no client or CDN can take
// a short body for a whole one.
func (s *Server) handle(route route, serve func(*response, *http.Request) error) http.HandlerFunc {
	return func(rw http.ResponseWriter, r *http.Request) {
		w := &response{ResponseWriter: rw, conn: connOf(r), metrics: s.metrics, route: route, start: time.Now()}
		err := serve(w, r)
		switch {
		case err == nil:
			w.sendHeader()
		case w.sent, r.Context().Err() != nil:
			s.metrics.aborted.Inc()
			s.log.Debug("response aborted", "path", r.URL.Path, "err", err)
			panic(http.ErrAbortHandler)
		default:
			w.fail(err)
		}
	}
}
