package cluster

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"sync"

	"origin/internal/cluster/rpc"
)

const rangeRoute = "range"

var relayBuffers = sync.Pool{New: func() any { return new([64 << 10]byte) }}

// relay copies as much of a range as a peer gives. Only a failure on the player's
// side is an error.
func (c *Cluster) relay(ctx context.Context, w io.Writer, p *peer, req rangeRequest) (sent int64, err error) {
	p.relaying.Add(1)
	defer p.relaying.Add(-1)
	fallBack := func(cause error) (int64, error) {
		if ctx.Err() == nil {
			c.metrics.fallbacks.Inc()
			c.Log.Debug("cannot read from another node", "node", p.url, "key", req.Stream.Key, "err", cause)
		}
		return sent, ctx.Err()
	}

	asking, cancel := p.whileUp(ctx)
	defer cancel()
	res, err := p.post(asking, rangeRoute, req)
	if err != nil {
		return fallBack(err)
	}
	defer res.Body.Close()
	if res.ContentLength != req.End-req.Offset {
		return fallBack(fmt.Errorf("it offers %d bytes for %d", res.ContentLength, req.End-req.Offset))
	}
	buffer := relayBuffers.Get().(*[64 << 10]byte)
	defer relayBuffers.Put(buffer)
	for sent < res.ContentLength {
		n, broken := res.Body.Read(buffer[:])
		if n > 0 {
			if _, err := w.Write(buffer[:n]); err != nil {
				return sent, err
			}
			sent += int64(n)
			c.metrics.relayed.Add(float64(n))
		}
		if broken != nil && sent < res.ContentLength {
			return fallBack(broken)
		}
	}
	return sent, nil
}

// serveRange is the owner's side of relay. It never asks another node.
func (c *Cluster) serveRange(ctx context.Context, w Response, message []byte) error {
	var req rangeRequest
	if err := rpc.Decode(message, &req); err != nil {
		return err
	}
	s, err := c.parts.Reader.Find(ctx, streamFromWire(req.Stream))
	if err != nil {
		return err
	}
	if req.Offset < 0 || req.Offset >= req.End || req.End > s.Size() {
		return rpc.ErrBadRequest
	}
	w.Header().Set("Content-Length", strconv.FormatInt(req.End-req.Offset, 10))
	p := playerFromWire(req.Player)
	p.Admitted = c.parts.Reader.Admitted(p, s)
	_, err = c.tryOwn(ctx, w, p, s, req.Offset, req.End)
	return err
}
