// Package cluster makes several nodes one origin, after Lee and Wong (2000).
//
// It lies between the listeners and the read path. Each run has an owner, and
// Send relays what is not this node's. A request from another node goes straight
// to the read path, which knows no way back up, so no read can loop.
//
// etcd holds what all must agree on: who the members are, which start slots are
// taken, and the operators' pins and purges. All else passes directly between
// nodes, so with etcd gone they go on as they were.
//
// Locking: members, slotSet, commandQueue, peer and gate each have a lock. Only
// under that of members is another taken. The scheduler asks about owners under
// its own lock, and is answered from an immutable view.
package cluster

import (
	"context"
	"crypto/rand"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/clock"
	"origin/internal/cluster/rpc"
	"origin/internal/prefetch"
	"origin/internal/sched"
	"origin/internal/stream"
	"origin/internal/tier"
)

// joinTimeout is how long a start waits for etcd. A node that began alone would
// index and fetch what others have.
const joinTimeout = 1500 * time.Millisecond

// Options configure a node's part in a cluster.
type Options struct {
	Etcd   Etcd
	Name   string // of the cluster
	Secret string
	Self   Member
	// Direct has playlists name the owner of each segment.
	Direct bool
	// Patience is the longest that a start is put off.
	Patience time.Duration

	State     string // the folder in which the last membership is kept
	Scheduler *sched.Scheduler
	Tier      *tier.Tier
	Log       *slog.Logger
	Metrics   prometheus.Registerer
}

// Parts are what the Cluster works on. Most need it in order to open.
type Parts struct {
	Archive archive.Archive
	Link    *sched.Device // the archive's
	Catalog *catalog.Catalog
	Reader  *stream.Reader
	Fetcher *prefetch.Fetcher
}

// Cluster is safe for concurrent use.
type Cluster struct {
	Options
	parts    Parts
	endpoint *rpc.Endpoint
	metrics  *metrics

	members      members
	view         atomic.Pointer[view] // of the nodes that take requests
	kept         atomic.Pointer[view] // the last one that this node was in
	hot          atomic.Pointer[hotTitles]
	session      atomic.Pointer[session] // nil while etcd is out of reach
	etcdErr      atomic.Pointer[error]   // why it is
	slots        slotSet
	commands     commandQueue
	saving       sync.Mutex // keeps an older state from being written last
	reservations sync.Map   // the latest, by number, as *stream.Booking

	sending  atomic.Int64 // ranges on their way out of the read path
	draining atomic.Bool
	archive  gate

	ctx   context.Context // ends at Close
	stop  context.CancelFunc
	tasks sync.WaitGroup
}

// Open joins the cluster, or starts with the members of last time if etcd does
// not answer. Start must follow before any request is served.
func Open(o Options) (*Cluster, error) {
	etcd, err := o.Etcd.dialer(o.Log)
	if err != nil {
		return nil, err
	}
	o.Self.Instance = rand.Text()
	c := &Cluster{Options: o, endpoint: rpc.NewEndpoint(o.Name, o.Secret, etcd.authorities, heartbeatTimeout), commands: newCommandQueue()}
	c.ctx, c.stop = context.WithCancel(context.Background())
	c.metrics = newMetrics(o.Metrics, c)
	c.hot.Store(&hotTitles{})
	c.restore()

	tried := make(chan struct{})
	c.tasks.Go(func() { c.stayRegistered(etcd, sync.OnceFunc(func() { close(tried) })) })
	select {
	case <-tried:
	case <-time.After(joinTimeout):
	}
	return c, nil
}

// Start sets the cluster to work on the parts. Call stop before closing them.
func (c *Cluster) Start(p Parts) (stop func() error) {
	c.parts = p
	ctx, cancel := context.WithCancel(c.ctx)
	var tasks sync.WaitGroup
	tasks.Go(func() { c.apply(ctx) })
	tasks.Go(func() { clock.Every(ctx, time.Second, c.findHot) })
	tasks.Go(func() { clock.Every(ctx, time.Second, c.freeSlots) })
	tasks.Go(func() { clock.Every(ctx, probeEvery, func() { c.watchArchive(ctx) }) })
	return func() error {
		cancel()
		tasks.Wait()
		return nil
	}
}

// HandOver gives this node's runs to the others, and then waits for as long as
// requests may still arrive. It relays those.
func (c *Cluster) HandOver(linger time.Duration) {
	c.draining.Store(true)
	c.updateView()
	c.view.Load().eachPeer(func(_ int, p *peer) {
		_, _ = call[wireLoad](c.ctx, p, heartbeatRoute, heartbeat{From: c.Self.URL, Draining: true}) // or else its next call finds out
	})
	if c.view.Load().self < 0 {
		c.Log.Info("handed over to the other nodes", "answering_for", linger)
		_ = clock.Sleep(c.ctx, linger) // it ends only at Close
	}
}

// Close leaves the cluster.
func (c *Cluster) Close() error {
	c.stop()
	c.tasks.Wait()
	c.endpoint.Close()
	c.save()
	return nil
}
