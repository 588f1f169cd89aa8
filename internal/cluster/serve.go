package cluster

import (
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
	case cacheRoute:
		return rpc.Respond(ctx, w, message, c.serveCache)
	}
	return rpc.ErrBadRequest
}
