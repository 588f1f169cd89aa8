package cluster

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"origin/internal/cluster/rpc"
)

// Every node sends every other a heartbeat a few times a second. It carries
// progress events, so that each node can follow each viewer. The response carries
// the load. Heartbeats detect a failure sooner than a lease could, and without etcd.

const (
	heartbeatRoute = "news"
	// heartbeatEvery is the interval while there are events, and idleEvery otherwise.
	heartbeatEvery = 100 * time.Millisecond
	idleEvery      = 500 * time.Millisecond
	// heartbeatTimeout is how long a node may take to respond before it counts as down.
	heartbeatTimeout = 2 * time.Second
)

// heartbeats owns one goroutine for each peer.
type heartbeats struct {
	members  *members
	state    *stateStore
	endpoint *rpc.Endpoint
	log      *slog.Logger
	ctx      context.Context // ends the goroutines
	tasks    sync.WaitGroup
}

// register adds or updates a member, and monitors it. Call members.updateView next.
func (h *heartbeats) register(m Member) {
	if p := h.members.register(m, h.endpoint); p != nil {
		h.tasks.Go(func() { h.monitor(p) })
	}
}

// monitor sends heartbeats to a peer for as long as it is a member.
func (h *heartbeats) monitor(p *peer) {
	var called time.Time
	for tick := time.Tick(heartbeatEvery); ; {
		select {
		case <-h.ctx.Done():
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
		if !h.send(p, events) && h.members.remove(p) {
			h.log.Info("a node has left", "node", p.url)
			h.state.save()
			return
		}
	}
}

// send reports whether the peer is up.
func (h *heartbeats) send(p *peer, events []progressEvent) bool {
	ctx, cancel := context.WithTimeout(h.ctx, heartbeatTimeout)
	defer cancel()
	resp, err := rpc.Read[wireLoad](p.post(ctx, heartbeatRoute, heartbeat{From: h.members.self.URL, Draining: h.members.draining.Load(), Notices: events})) //nolint:bodyclose // Read closes it
	if h.ctx.Err() != nil {
		return true
	}
	load := loadFromWire(resp)
	was := p.last.Swap(&load)
	switch changed := p.set(err); {
	case changed && err == nil:
		h.log.Info("a node is up again", "node", p.url)
	case changed && !was.Draining:
		h.log.Warn("a node does not answer; the others take over its chunks", "node", p.url, "err", err)
	case !changed && load.Draining == was.Draining:
		return err == nil
	}
	h.members.updateView()
	return err == nil
}
