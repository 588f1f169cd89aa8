package cluster

import (
	"context"
	"net/http"

	"origin/internal/body"
	"origin/internal/cluster/rpc"
)

// Response is the response to another node's request.
type Response interface {
	http.ResponseWriter
	body.Writer
}

// Serve serves another node's request. It writes nothing but a 200, and leaves
// any error to the caller.
func (c *Cluster) Serve(w Response, r *http.Request) error {
	route, message, err := c.endpoint.Accept(w, r, c.Self.URL)
	if err == nil {
		err = c.Excluded()
	}
	if err != nil {
		return err
	}
	switch ctx := r.Context(); route {
	case rangeRoute:
		return c.serveRange(ctx, w, message)
	case heartbeatRoute:
		return rpc.Respond(ctx, w, message, c.serveHeartbeat)
	case reserveRoute:
		return rpc.Respond(ctx, w, message, c.serveReserve)
	case withdrawRoute:
		return rpc.Respond(ctx, w, message, c.serveWithdraw)
	case indexRoute:
		return rpc.Respond(ctx, w, message, c.serveIndex)
	case oldVersionRoute:
		return rpc.Respond(ctx, w, message, c.serveOldVersion)
	case cacheRoute:
		return rpc.Respond(ctx, w, message, c.serveCache)
	case statsRoute:
		return rpc.Respond(ctx, w, message, c.serveStats)
	}
	return rpc.ErrBadRequest
}

func (c *Cluster) serveHeartbeat(ctx context.Context, req heartbeat) (wireLoad, error) {
	if p := c.members.find(req.From); p != nil && req.Draining && p.serves() {
		last := p.load()
		last.Draining = true
		p.last.Store(&last)
		c.members.updateView()
	}
	// With a cancelled context, Find starts to load a missing title but does not wait.
	now, cancel := context.WithCancel(ctx)
	cancel()
	for _, n := range req.Notices {
		s, err := c.parts.Reader.Find(now, streamFromWire(n.Stream))
		if err != nil || n.Run < 0 || n.Run >= int(s.ID().Chunks) {
			continue
		}
		c.parts.Reader.Progress(playerFromWire(n.Player), s, n.Run, n.Whole)
		if id := s.ID().Chunk(n.Run); n.Whole && !c.members.draining.Load() && !c.Owns(id) {
			c.Tier.Drop(id)
		}
	}
	return loadToWire(c.load()), nil
}
