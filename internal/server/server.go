// Package server answers players: playlists, streams and raw objects.
package server

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/body"
	"origin/internal/catalog"
	"origin/internal/cluster"
	"origin/internal/cluster/rpc"
	"origin/internal/derive"
	"origin/internal/derive/picture"
	"origin/internal/packaged"
	"origin/internal/playback"
	"origin/internal/stats"
	"origin/internal/stream"
)

// Reader lets viewers in and sends them streams: a *stream.Reader, or the
// *cluster.Cluster around one.
type Reader interface {
	Admit(ctx context.Context, p stream.Player, want stream.Request) (offered []bool, err error)
	MaxBitrate(p stream.Player, s *stream.Stream) int64
	Send(ctx context.Context, w body.Writer, p stream.Player, s *stream.Stream, offset, end int64) error
}

// Options configure the public server.
type Options struct {
	Catalog *catalog.Catalog
	Jobs    *derive.Jobs
	Reader  Reader
	Stats   *stats.Store
	// Cluster is nil unless the node is one of several.
	Cluster *cluster.Cluster
	// ViewerIDs puts an id for each viewer into the URLs in playlists.
	ViewerIDs bool
	// SegmentURLs gives each segment a URL of its own, in place of a byte range.
	SegmentURLs bool
	// Chooser decides what players are offered, and has the content keys.
	Chooser  playback.Chooser
	Pictures *picture.Maker
	// PublicURL is how players reach the server, or empty to go by each request.
	PublicURL string
	// Packaged says what a token for playing opens of /raw.
	Packaged *packaged.Folders
	// CDN says that a shared cache is in front, so all viewers get the same segment URLs.
	CDN bool
	// Rules hold until SetRules.
	Rules Rules
	// Ready returns why the origin should get no traffic, or nil.
	Ready func() error

	MaxHeader int
	// HeaderTimeout bounds the reading of a request, IdleTimeout the wait for the
	// next, and SendTimeout the wait for a client to take any of a response.
	// Nothing bounds the whole of a response.
	HeaderTimeout, IdleTimeout, SendTimeout time.Duration

	Log       *slog.Logger
	AccessLog *slog.Logger // may be nil
	Metrics   prometheus.Registerer
}

// Server is the public HTTP server. Have it serve its own Listener.
type Server struct {
	*http.Server
	catalog     *catalog.Catalog
	jobs        *derive.Jobs
	reader      Reader
	stats       *stats.Store
	cluster     *cluster.Cluster
	viewerIDs   bool
	segmentURLs bool
	chooser     playback.Chooser
	pictures    *picture.Maker
	publicURL   string
	packaged    *packaged.Folders
	rules       atomic.Pointer[rules]
	front       *front
	starts      *starts
	sendTimeout time.Duration
	log, access *slog.Logger
	metrics     *metrics

	open  atomic.Int64
	conns sync.WaitGroup
}

// handler answers a request, or returns why it cannot.
type handler func(*response, *http.Request) error

// New returns a server that is not listening yet.
func New(o Options) *Server {
	if o.CDN {
		o = o.behindCDN()
	}
	s := &Server{
		catalog: o.Catalog, jobs: o.Jobs, reader: o.Reader, stats: o.Stats, cluster: o.Cluster, viewerIDs: o.ViewerIDs, segmentURLs: o.SegmentURLs,
		chooser: o.Chooser, pictures: o.Pictures, publicURL: o.PublicURL, packaged: o.Packaged, front: &front{enabled: o.CDN, log: o.Log},
		starts: newStarts(), sendTimeout: o.SendTimeout,
		log: o.Log, access: o.AccessLog, metrics: newMetrics(o.Metrics),
	}
	s.SetRules(o.Rules)

	router := chi.NewRouter()
	router.Use(s.preflights, pathTokens)
	routeHealth(router, o.Ready)
	titles := s.handle(routePlaylist, guard(s.limitStarts(s.serveTitle)))
	for pattern, h := range map[string]http.Handler{
		hlsFolder + "*":   titles,
		dashFolder + "*":  titles,
		imageFolder + "*": s.handle(routeImage, guard(s.serveTitle)),
		rawFolder + "*":   s.handle(routeRaw, guard(s.withholdMedia(s.serveRaw))),
	} {
		router.Method(http.MethodGet, pattern, h)
		router.Method(http.MethodHead, pattern, h)
	}
	if s.encrypts() {
		router.Post(hlsFolder+"*", titles)
	}
	if s.cluster != nil {
		router.Post(rpc.Routes+"*", s.handle(routePeer, func(w *response, r *http.Request) error { return s.cluster.Serve(w, r) }))
	}
	router.NotFound(s.handle(routeOther, func(*response, *http.Request) error { return errNoRoute }))
	router.MethodNotAllowed(s.handle(routeOther, func(w *response, _ *http.Request) error {
		w.fields[allow] = allowedMethods
		return errMethod
	}))

	s.Server = &http.Server{
		Handler:        router,
		ReadTimeout:    o.HeaderTimeout,
		IdleTimeout:    o.IdleTimeout,
		MaxHeaderBytes: o.MaxHeader,
		ConnContext:    withConn,
		ConnState:      s.track,
		ErrorLog:       slog.NewLogLogger(o.Log.Handler(), slog.LevelDebug), // failed handshakes and the like
	}
	return s
}

func (s *Server) track(_ net.Conn, state http.ConnState) {
	switch state {
	case http.StateNew:
		s.conns.Add(1)
		s.metrics.connections.Set(float64(s.open.Add(1)))
	case http.StateClosed:
		s.metrics.connections.Set(float64(s.open.Add(-1)))
		s.conns.Done()
	}
}

// Wait returns when every connection has ended, which Close does not wait for.
func (s *Server) Wait() { s.conns.Wait() }

// handle adapts a handler that may fail. An error before the first byte gets a
// status. A later one aborts the connection, so that no client or CDN can take
// a short body for a whole one.
func (s *Server) handle(route route, serve handler) http.HandlerFunc {
	if route != routePeer {
		serve = s.front.guard(serve)
	}
	return func(rw http.ResponseWriter, r *http.Request) {
		w := &response{ResponseWriter: rw, conn: connOf(r), secure: r.TLS != nil, metrics: s.metrics, route: route, start: time.Now()}
		w.client.begin(r) // the router has made a copy of it
		defer w.client.finish()
		w.rules = s.rules.Load()
		w.grant.gate = w.rules.gate
		w.rules.nameClient(r)
		if r.ProtoMajor > 1 {
			w.streamTimeout = s.sendTimeout
		}
		s.share(&w.fields, r, w.rules.origins)
		err := s.survive(serve, w, r)
		w.restoreBacklog()
		switch {
		case err == nil:
			w.sendHeader()
		case w.sent, r.Context().Err() != nil:
			s.metrics.aborted.Inc()
			s.log.Debug("response aborted", "path", r.URL.Path, "err", err)
			s.logAccess(w, r, true)
			panic(http.ErrAbortHandler)
		default:
			w.fail(err)
		}
		s.logAccess(w, r, false)
	}
}

// survive turns a handler's panic into an error, and logs it as one.
func (s *Server) survive(serve handler, w *response, r *http.Request) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			s.log.Error("handler panicked", "path", r.URL.Path, "panic", fault, "stack", string(debug.Stack()))
			err = &refusal{http.StatusInternalServerError, "the origin failed; its log has the cause"}
		}
	}()
	return serve(w, r)
}
