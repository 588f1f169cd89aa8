package cluster

import (
	"context"
	"fmt"
	"io"
	"net/http"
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
	for offset < end {
		nodes, stop := c.nextStretch(s, offset, end)
		for _, n := range nodes {
			if n.peer == nil || offset == stop {
				break
			}
			sent, err := c.relay(ctx, w, n.peer, rangeQuestion{s.Name(), p, offset, stop})
			if err != nil {
				return err
			}
			offset += sent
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
	if c.Owns(id) { // so a hot title's second owner relays none of its own
		return nil, min(stop, end)
	}
	return c.route(c.view.Load(), id), min(stop, end)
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
	return c.sendOwn(ctx, w, q.Player, s, q.Offset, q.End)
}

// sendOwn sends a range by this node's read path, and lets the others know.
func (c *Cluster) sendOwn(ctx context.Context, w io.Writer, p stream.Player, s *stream.Stream, offset, end int64) error {
	if offset == end {
		return nil
	}
	c.sending.Add(1)
	defer c.sending.Add(-1)
	news := notice{Stream: s.Name(), Player: p}
	if n, start, _ := s.RunAt(offset); start == offset {
		news.Run = n
		c.tellAll(news)
	}
	if err := c.parts.Reader.Send(ctx, w, p, s, offset, end); err != nil {
		return err
	}
	news.Whole, news.Player.Report.Known = true, false // it is stale by now
	for offset < end {
		if news.Run, _, offset = s.RunAt(offset); offset <= end {
			c.tellAll(news)
		}
	}
	return nil
}
