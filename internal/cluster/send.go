package cluster

import (
	"context"
	"errors"
	"slices"

	"origin/internal/body"
	"origin/internal/cluster/owners"
	"origin/internal/stream"
)

// Send is stream.Reader.Send for a cluster. Each chunk comes from its owner, or
// failing that from the next owner, or failing that from this node. Every node
// makes the same bytes, so one can go on where another broke off.
func (c *Cluster) Send(ctx context.Context, w body.Writer, p stream.Player, s *stream.Stream, offset, end int64) error {
	p.Admitted = c.parts.Reader.Admitted(p, s)
	for offset < end {
		nodes, stop := c.nextStretch(s, offset, end)
		for _, n := range nodes {
			var sent int64
			var err error
			if n.peer != nil {
				sent, err = c.relay(ctx, w, n.peer, rangeRequest{streamToWire(s.Name()), playerToWire(p), offset, stop})
			} else {
				sent, err = c.tryOwn(ctx, w, p, s, offset, stop)
			}
			if err != nil && !errors.Is(err, errArchiveSilent) {
				return err
			}
			if offset += sent; offset == stop {
				break
			}
		}
		// This node sends whatever no owner has, which is usually nothing.
		if err := c.sendOwn(ctx, w, p, s, offset, stop); err != nil {
			return err
		}
		offset, p.Report.Known, p.Report.Continues = stop, false, true // the report was about the first chunk
	}
	return nil
}

// MaxBitrate is stream.Reader.MaxBitrate, as this node sees it. Chunks are spread
// evenly, so the others are about as full.
func (c *Cluster) MaxBitrate(p stream.Player, s *stream.Stream) int64 {
	return c.parts.Reader.MaxBitrate(p, s)
}

// nextStretch returns the nodes to ask for the bytes from offset, and where those end.
func (c *Cluster) nextStretch(s *stream.Stream, offset, end int64) (nodes []node, stop int64) {
	n, _, stop := s.ChunkAt(offset)
	id := s.ID().Chunk(n)
	for ; stop < end && owners.Chunk(s.ID().Chunk(n+1)) == owners.Chunk(id); n++ {
		stop += s.SizeOf(n + 1)
	}
	nodes = c.router.route(c.members.view.Load(), id)
	if len(nodes) == 2 && nodes[1].peer == nil && c.Owns(id) {
		slices.Reverse(nodes) // an owner serves its own chunks itself
	}
	return nodes, min(stop, end)
}
