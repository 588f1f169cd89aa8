// Package node builds one running origin from its settings, and takes it down
// again in the right order.
package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"golang.org/x/net/netutil"
	"golang.org/x/sync/errgroup"

	"origin/internal/admin"
	"origin/internal/config"
	"origin/internal/derive"
	"origin/internal/sched"
	"origin/internal/server"
)

// maxAdminConnections keeps the admin listener from taking the descriptors that
// viewers need. Further connections wait in the kernel.
const maxAdminConnections = 512

// Node is an origin whose listeners are bound.
type Node struct {
	config  config.Config // at the start; see settings
	reloads reloads
	version string
	log     *slog.Logger
	level   slog.LevelVar
	metrics *prometheus.Registry
	closers []func() error // in the order of opening

	parts
	publicListener, adminListener *net.TCPListener
	public                        *server.Server
	admin                         *http.Server
	adminGate                     *admin.Gate
	draining                      atomic.Bool
}

// Open binds the listeners and opens the state and the caches. Requests queue
// until Serve, which must follow.
func Open(c config.Config, version string, log io.Writer) (*Node, error) {
	n := &Node{config: c, version: version, metrics: newRegistry(version)}
	n.log = newLogger(log, c.Log, &n.level)
	n.reloads.start(c, n.metrics)
	if err := n.open(); err != nil {
		return nil, errors.Join(err, n.close())
	}
	return n, nil
}

func (n *Node) open() (err error) {
	c := n.config
	if n.publicListener, err = n.listen("listen", c.Listen); err != nil {
		return err
	}
	if n.adminListener, err = n.listen("admin.listen", c.Admin.Listen); err != nil {
		return err
	}
	if err := n.openParts(); err != nil {
		return err
	}
	if err := n.openPublic(); err != nil {
		return err
	}

	public := n.publicListener.Addr().(*net.TCPAddr)
	info := admin.ServerInfo{
		Version: n.version, PublicPort: public.Port, PublicScheme: c.TLS.Scheme(), Archive: c.Archive.URL,
		CachePolicy: c.Cache.Policy, CDN: admin.CDNInfo{Enabled: c.CDN.Enabled}, Derive: n.deriveInfo(),
	}
	if c.PublicURL != "" {
		info.PublicURL = c.BaseURL()
	}
	if !public.IP.IsUnspecified() && !public.IP.IsLoopback() {
		info.PublicHost = public.IP.String()
	}
	life, end := context.WithCancel(context.Background())
	n.onClose(func() error {
		end()
		return nil
	})
	n.adminGate = admin.NewGate(c.Admin.Token, n.log)
	n.admin = &http.Server{
		Handler: admin.Handler(admin.Options{
			Archive: n.archive, Catalog: n.catalog, Reader: n.reader, Fetcher: n.fetcher, Tier: n.tier, Scheduler: n.scheduler,
			Jobs: n.jobs, Stats: n.stats, Cluster: n.cluster, Gate: n.adminGate, Link: n.playlistPath, Chooser: n.chooser(), Pictures: n.pictures.Decodes(),
			UploadLimit: func() int64 { return int64(n.settings().Limits.Upload) }, Life: life,
			Ready: n.ready, CacheSeen: n.public.CacheSeen, Server: info, Log: n.log, Metrics: n.metrics,
		}),
		ReadHeaderTimeout: c.Timeouts.Header,
		IdleTimeout:       c.Timeouts.Idle,
		MaxHeaderBytes:    int(c.Limits.Header),
		ErrorLog:          n.public.ErrorLog,
	}
	return n.secure()
}

// PublicURL returns where players reach the node from this machine.
func (n *Node) PublicURL() string { return localURL(n.publicListener, n.config.TLS.Certificate != "") }

// Scheduler returns the node's scheduler, for tests.
func (n *Node) Scheduler() *sched.Scheduler { return n.scheduler }

// Jobs returns the node's jobs, for tests.
func (n *Node) Jobs() *derive.Jobs { return n.jobs }

// PlaylistURL returns where a player on this machine can play a title.
func (n *Node) PlaylistURL(key string) string { return n.PublicURL() + n.playlistPath(key) }

func (n *Node) playlistPath(key string) string {
	return server.Links{Keys: n.settings().Signing.Keys, TTL: consoleLinkTTL}.Master(key)
}

// AdminURL returns where operators reach the node from this machine.
func (n *Node) AdminURL() string { return localURL(n.adminListener, n.config.TLS.Admin) }

// Serve handles requests until ctx ends. It then hands over to the other nodes,
// lets the responses under way finish, for at most timeouts.shutdown, and closes
// everything.
func (n *Node) Serve(ctx context.Context) error {
	n.log.Info("serving", "public", n.PublicURL(), "admin", n.AdminURL(), "archive", n.config.Archive.URL)
	servers, ctx := errgroup.WithContext(ctx)
	serve := func(s *http.Server, l net.Listener) {
		servers.Go(func() error {
			var err error
			if s.TLSConfig == nil {
				err = s.Serve(l)
			} else {
				err = s.ServeTLS(l, "", "")
			}
			if errors.Is(err, http.ErrServerClosed) {
				return nil
			}
			return err
		})
	}
	serve(n.public.Server, n.public.Listener(n.publicListener))
	serve(n.admin, netutil.LimitListener(n.adminListener, maxAdminConnections))

	<-ctx.Done()
	n.log.Info("shutting down")
	n.draining.Store(true)
	_ = n.jobs.Close() // at once: a service manager may have signalled ffmpeg too, which is no failure of a job
	if n.cluster != nil {
		n.cluster.HandOver(n.config.Cluster.Drain)
	}
	n.drain(n.public.Server, n.config.Timeouts.Shutdown)
	n.drain(n.admin, time.Second) // last, so that it can report the draining
	err := servers.Wait()
	n.public.Wait()
	return errors.Join(err, n.close())
}

func (n *Node) drain(s *http.Server, patience time.Duration) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	if err := s.Shutdown(ctx); err != nil {
		n.log.Warn("cutting the connections that are still busy", "waited", patience)
		_ = s.Close() // it can only repeat what closing the listener said
	}
}

func (n *Node) ready() error {
	if n.draining.Load() {
		return errors.New("shutting down")
	}
	if n.cluster != nil {
		if err := n.cluster.Excluded(); err != nil {
			return err
		}
	}
	return n.catalog.Ready()
}

func (n *Node) listen(setting, address string) (*net.TCPListener, error) {
	l, err := new(net.ListenConfig).Listen(context.Background(), "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with the setting %s", err, setting)
	}
	n.onClose(func() error {
		_ = l.Close() // its server has closed it, unless Open failed
		return nil
	})
	return l.(*net.TCPListener), nil
}

func (n *Node) onClose(f func() error) { n.closers = append(n.closers, f) }

func (n *Node) close() (err error) {
	for _, f := range slices.Backward(n.closers) {
		err = errors.Join(err, f())
	}
	return err
}

func localURL(l *net.TCPListener, secure bool) string {
	address := *l.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	if secure {
		return "https://" + address.String()
	}
	return "http://" + address.String()
}

func newRegistry(version string) *prometheus.Registry {
	r := prometheus.NewRegistry()
	for _, prefix := range []string{"", "origin_"} { // stock dashboards know them without one
		prometheus.WrapRegistererWithPrefix(prefix, r).MustRegister(
			collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	}
	promauto.With(r).NewGauge(prometheus.GaugeOpts{
		Name: "origin_build_info", Help: "Always 1.", ConstLabels: prometheus.Labels{"version": version},
	}).Set(1)
	return r
}
