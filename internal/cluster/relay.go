package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"sync"

	"origin/internal/cluster/owners"
	"origin/internal/stream"
)

const rangeRoute = "range"

// rangeQuestion is answered with the bytes.
type rangeQuestion struct {
	Stream      stream.Name
	Player      stream.Player
	Offset, End int64
}

// Send is stream.Reader.Send for a cluster. Each run comes from its owner, or
// failing that from the next owner, or failing that from this node. Every node
// makes the same bytes, so one can go on where another broke off.
func (c *Cluster) Send(ctx context.Context, w io.Writer, p stream.Player, s *stream.Stream, offset, end int64) error {
	p.Admitted = c.parts.Reader.Admitted(p, s)
	for offset < end {
		nodes, stop := c.nextStretch(s, offset, end)
		for _, n := range nodes {
			var sent int64
			var err error
			if n.peer != nil {
				sent, err = c.relay(ctx, w, n.peer, rangeQuestion{s.Name(), p, offset, stop})
			} else {
				sent, err = c.offerOwn(ctx, w, p, s, offset, stop)
			}
			if err != nil && !errors.Is(err, errArchiveSilent) {
				return err
			}
			if offset += sent; offset == stop {
				break
			}
		}
		if err := c.sendOwn(ctx, w, p, s, offset, stop); err != nil {
			return err
		}
		offset, p.Report.Known = stop, false // the report was about the first run
	}
	return nil
}

// nextStretch returns whom to ask for the bytes from offset, and where those end.
func (c *Cluster) nextStretch(s *stream.Stream, offset, end int64) (nodes []node, stop int64) {
	n, _, stop := s.RunAt(offset)
	id := s.ID().Run(n)
	for ; stop < end && owners.Run(s.ID().Run(n+1)) == owners.Run(id); n++ {
		stop += s.RunSize(n + 1)
	}
	nodes = c.route(c.view.Load(), id)
	if len(nodes) == 2 && nodes[1].peer == nil && c.isHot(id.Title) {
		slices.Reverse(nodes) // an owner relays none of its own
	}
	return nodes, min(stop, end)
}

var relayBuffers = sync.Pool{New: func() any { return new([64 << 10]byte) }}

// relay copies as much of a range as a peer gives. Only a failure on the player's
// side is an error.
func (c *Cluster) relay(ctx context.Context, w io.Writer, p *peer, q rangeQuestion) (sent int64, err error) {
	p.relaying.Add(1)
	defer p.relaying.Add(-1)
	fallBack := func(cause error) (int64, error) {
		if ctx.Err() == nil {
			c.metrics.fallbacks.Inc()
			c.Log.Debug("cannot read from another node", "node", p.url, "key", q.Stream.Key, "err", cause)
		}
		return sent, ctx.Err()
	}

	asking, cancel := p.whileUp(ctx)
	defer cancel()
	res, err := c.post(asking, p, rangeRoute, q)
	if err != nil {
		return fallBack(err)
	}
	defer res.Body.Close()
	if res.ContentLength != q.End-q.Offset {
		return fallBack(fmt.Errorf("it offers %d bytes for %d", res.ContentLength, q.End-q.Offset))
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

func (c *Cluster) answerRange(ctx context.Context, w http.ResponseWriter, q rangeQuestion) error {
	s, err := c.parts.Reader.Find(ctx, q.Stream)
	if err != nil {
		return err
	}
	if q.Offset < 0 || q.Offset >= q.End || q.End > s.Size() {
		return ErrBadRequest
	}
	w.Header().Set("Content-Length", strconv.FormatInt(q.End-q.Offset, 10))
	q.Player.Admitted = c.parts.Reader.Admitted(q.Player, s)
	_, err = c.offerOwn(ctx, w, q.Player, s, q.Offset, q.End)
	return err
}
