// Package cluster makes several nodes one origin, after Lee and Wong (2000).
//
// It lies between the listeners and the read path. Each chunk has an owner, and
// Send relays the chunks of other nodes. A request from another node goes straight
// to the read path, which cannot call the cluster, so no read can loop.
//
// etcd holds what all nodes must agree on: the members, the start slots that are
// taken, and the operators' pins and purges. Everything else passes directly between
// nodes, so they keep serving while etcd is down.
//
// Lock order: stateStore, then members, then a peer's gate; or stateStore, then
// pins.Queue. No other locks nest. The scheduler calls Owns under its own lock, so
// Owns reads an immutable view and takes no lock.
package cluster

import (
	"context"
	"crypto/rand"
	"log/slog"
	"path/filepath"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/clock"
	"origin/internal/cluster/pins"
	"origin/internal/cluster/rpc"
	"origin/internal/cluster/slots"
	"origin/internal/prefetch"
	"origin/internal/sched"
	"origin/internal/stats"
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
	// Settings must agree with the other nodes'.
	Settings Settings
	// Direct has playlists name the owner of each segment.
	Direct bool
	// Patience is the longest that a viewer's start is delayed.
	Patience time.Duration

	State     string // the folder in which the last membership is kept
	Scheduler *sched.Scheduler
	Tier      *tier.Tier
	Log       *slog.Logger
	Metrics   prometheus.Registerer
}

// Parts are given to Start and not to Open, because most need the Cluster to open.
type Parts struct {
	Archive archive.Archive
	Link    *sched.Device // the archive's
	Catalog *catalog.Catalog
	Reader  *stream.Reader
	Fetcher *prefetch.Fetcher
	Stats   *stats.Store
}

// Cluster is safe for concurrent use.
type Cluster struct {
	Options
	parts    Parts
	endpoint *rpc.Endpoint
	metrics  *metrics

	members      members
	heartbeats   heartbeats
	registry     registry
	state        stateStore
	router       router
	slots        slotSet
	commands     *pins.Queue
	archive      gate     // down while the archive does not respond
	reservations sync.Map // the recent ones, by number, as *stream.Reservation

	ctx   context.Context // ends at Close
	stop  context.CancelFunc
	tasks sync.WaitGroup
}

// Open joins the cluster, or starts with the saved members if etcd does not
// respond. Start must follow before any request is served.
func Open(o Options) (*Cluster, error) {
	etcd, err := o.Etcd.dialer(o.Log)
	if err != nil {
		return nil, err
	}
	o.Self.Instance, o.Self.KeepsStats = rand.Text(), true
	file := filepath.Join(o.State, stateFile)
	saved := readState(file, o.Name, o.Log)
	c := &Cluster{Options: o, endpoint: rpc.NewEndpoint(o.Name, o.Secret, etcd.authorities, heartbeatTimeout), commands: pins.NewQueue(saved.Applied)}
	c.ctx, c.stop = context.WithCancel(context.Background())
	c.members = members{self: o.Self, byURL: map[string]*peer{}}
	c.slots = slotSet{listed: map[slots.Phase]bool{}, own: map[slots.Phase]*slot{}}
	c.state = stateStore{file: file, name: o.Name, members: &c.members, commands: c.commands, log: o.Log}
	c.heartbeats = heartbeats{members: &c.members, state: &c.state, endpoint: c.endpoint, log: o.Log, ctx: c.ctx}
	c.registry = registry{name: o.Name, members: &c.members, heartbeats: &c.heartbeats, slots: &c.slots, commands: c.commands, state: &c.state, log: o.Log}
	c.registry.reloaded = make(chan struct{}, 1)
	c.SetSettings(o.Settings)
	c.metrics = newMetrics(o.Metrics, c)
	c.router.hot.Store(&hotTitles{})

	for _, command := range saved.Unsent {
		c.commands.KeepUnsent(command.Key, command.Purged)
	}
	c.members.updateView() // there is a view before any peer is called
	for _, m := range saved.Members {
		c.heartbeats.register(m)
	}
	c.members.updateView()

	tried := make(chan struct{})
	c.tasks.Go(func() { c.registry.run(c.ctx, etcd, sync.OnceFunc(func() { close(tried) })) })
	select {
	case <-tried:
	case <-time.After(joinTimeout):
	}
	return c, nil
}

// Start begins the background work. Call stop before closing the parts.
func (c *Cluster) Start(p Parts) (stop func() error) {
	c.parts = p
	ctx, cancel := context.WithCancel(c.ctx)
	var tasks sync.WaitGroup
	applier := pins.Applier{Queue: c.commands, Fetcher: p.Fetcher, Publish: c.registry.publish, Save: c.state.save, Log: c.Log}
	tasks.Go(func() { applier.Run(ctx) })
	findHot := func() { c.router.findHot(p.Reader.Watching(), len(c.members.view.Load().nodes)) }
	tasks.Go(func() { clock.Every(ctx, time.Second, findHot) })
	tasks.Go(func() { clock.Every(ctx, time.Second, c.freeSlots) })
	tasks.Go(func() { clock.Every(ctx, probeEvery, func() { c.watchArchive(ctx) }) })
	return func() error {
		cancel()
		tasks.Wait()
		return nil
	}
}

// HandOver gives this node's chunks to the others, and then waits for as long as
// requests may still arrive. It relays those.
func (c *Cluster) HandOver(linger time.Duration) {
	c.members.draining.Store(true)
	c.members.updateView()
	c.members.view.Load().eachPeer(func(_ int, p *peer) {
		_, _ = call[wireLoad](c.ctx, p, heartbeatRoute, heartbeat{From: c.Self.URL, Draining: true}) // on failure, the next heartbeat tells it
	})
	if c.members.view.Load().self < 0 {
		c.Log.Info("handed over to the other nodes", "answering_for", linger)
		_ = clock.Sleep(c.ctx, linger) // it ends only at Close
	}
}

// Close leaves the cluster.
func (c *Cluster) Close() error {
	c.stop()
	c.tasks.Wait()
	c.heartbeats.tasks.Wait() // after the registry, which starts them
	c.endpoint.Close()
	c.state.save()
	return nil
}
