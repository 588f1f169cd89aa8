package cluster

import (
	"context"
	"time"

	"origin/internal/cluster/rpc"
)

// Every node calls every other a few times a second. A call carries notices of
// what the caller has sent to whom, so that each node follows each viewer. Its
// answer carries the load, and shows that the node is up far sooner than a lease
// could, and without etcd.

const (
	heartbeatRoute = "news"
	// heartbeatEvery is the pause between calls, and idleEvery that with no notices.
	heartbeatEvery = 100 * time.Millisecond
	idleEvery      = 500 * time.Millisecond
	// heartbeatTimeout is how long a node may take to answer before it counts as down.
	heartbeatTimeout = 2 * time.Second
)

// Load is how a node says it is doing.
type Load struct {
	Draining bool    `json:"-"`
	Fullness float64 `json:"fullness"` // as sched.Scheduler.Fullness
	Viewers  int     `json:"viewers"`
	Sending  int64   `json:"sending"` // ranges under way
}

func (c *Cluster) load() Load {
	l := Load{Draining: c.draining.Load(), Sending: c.sending.Load()}
	l.Fullness, l.Viewers = c.Scheduler.Fullness()
	return l
}

func (c *Cluster) enqueueAll(n progressEvent) {
	for _, node := range c.view.Load().nodes {
		if node.peer != nil {
			node.peer.enqueue(n)
		}
	}
}

// monitor calls a peer for as long as it is a member.
func (c *Cluster) monitor(p *peer) {
	var called time.Time
	for tick := time.Tick(heartbeatEvery); ; {
		select {
		case <-c.ctx.Done():
			return
		case <-p.prompted:
			called = time.Time{}
		case <-tick:
		}
		events := p.takeEvents()
		if len(events) == 0 && time.Since(called) < idleEvery {
			continue
		}
		called = time.Now()
		if !c.sendHeartbeat(p, events) && c.remove(p) {
			c.Log.Info("a node has left", "node", p.url)
			c.save()
			return
		}
	}
}

// sendHeartbeat reports whether the peer is up.
func (c *Cluster) sendHeartbeat(p *peer, events []progressEvent) bool {
	ctx, cancel := context.WithTimeout(c.ctx, heartbeatTimeout)
	defer cancel()
	resp, err := rpc.Read[wireLoad](p.post(ctx, heartbeatRoute, heartbeat{From: c.Self.URL, Draining: c.draining.Load(), Notices: events})) //nolint:bodyclose // Read closes it
	if c.ctx.Err() != nil {
		return true
	}
	load := loadFromWire(resp)
	was := p.last.Swap(&load)
	switch changed := p.set(err); {
	case changed && err == nil:
		c.Log.Info("a node is up again", "node", p.url)
	case changed && !was.Draining:
		c.Log.Warn("a node does not answer; the others take over its runs", "node", p.url, "err", err)
	case !changed && load.Draining == was.Draining:
		return err == nil
	}
	c.updateView()
	return err == nil
}

func (c *Cluster) serveHeartbeat(ctx context.Context, req heartbeat) (wireLoad, error) {
	if p := c.members.find(req.From); p != nil && req.Draining && p.serves() {
		last := p.load()
		last.Draining = true
		p.last.Store(&last)
		c.updateView()
	}
	// A title that is not at hand is sent for, but the caller is not kept waiting.
	now, cancel := context.WithCancel(ctx)
	cancel()
	for _, n := range req.Notices {
		s, err := c.parts.Reader.Find(now, streamFromWire(n.Stream))
		if err != nil || n.Run < 0 || n.Run >= int(s.ID().Runs) {
			continue
		}
		c.parts.Reader.Hear(playerFromWire(n.Player), s, n.Run, n.Whole)
		if id := s.ID().Run(n.Run); n.Whole && !c.draining.Load() && !c.Owns(id) {
			c.Tier.Drop(id)
		}
	}
	return loadToWire(c.load()), nil
}
