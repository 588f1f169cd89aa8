package cluster

import (
	"context"
	"os"

	"origin/internal/body"
	"origin/internal/chunks"
	"origin/internal/cluster/owners"
	"origin/internal/stream"
)

// tryOwn is sendOwn for a range that another node could send instead. It returns
// errArchiveSilent if the range is not cached and the archive does not respond.
func (c *Cluster) tryOwn(ctx context.Context, w body.Writer, p stream.Player, s *stream.Stream, offset, end int64) (int64, error) {
	if !c.cached(s, offset, end) {
		var cancel context.CancelFunc
		ctx, cancel = c.archive.whileUp(ctx)
		defer cancel()
	}
	if ctx.Err() != nil {
		return 0, context.Cause(ctx)
	}
	out := counter{Writer: w}
	err := c.sendOwn(ctx, &out, p, s, offset, end)
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return out.bytes, err
}

// cached reports whether all of a range is on this node's disks.
func (c *Cluster) cached(s *stream.Stream, offset, end int64) bool {
	for offset < end {
		n, _, next := s.ChunkAt(offset)
		if !c.Tier.Has(s.ID().Chunk(n)) {
			return false
		}
		offset = next
	}
	return true
}

// sendOwn sends a range through this node's read path, and queues progress events.
func (c *Cluster) sendOwn(ctx context.Context, w body.Writer, p stream.Player, s *stream.Stream, offset, end int64) error {
	if offset == end {
		return nil
	}
	c.router.sending.Add(1)
	defer c.router.sending.Add(-1)
	if id := s.ID(); id.OutputID == chunks.Raw && owners.Chunk(id.Chunk(0)) == owners.Chunk(id.Chunk(int(id.Chunks)-1)) {
		return c.parts.Reader.Send(ctx, w, p, s, offset, end) // no other node has a part in it
	}
	event := progressEvent{Stream: streamToWire(s.Name()), Player: playerToWire(p)}
	if n := s.At(offset); s.Begins(n, offset) {
		event.Run = n
		c.members.enqueueAll(event)
	}
	if err := c.parts.Reader.Send(ctx, w, p, s, offset, end); err != nil {
		return err
	}
	event.Whole, event.Player.Report.Known = true, false // it is stale by now
	for offset < end {
		if event.Run, _, offset = s.ChunkAt(offset); s.Completes(event.Run, end) {
			c.members.enqueueAll(event)
		}
	}
	return nil
}

// counter counts what is written.
type counter struct {
	body.Writer
	bytes int64
}

func (c *counter) Write(p []byte) (int, error) {
	n, err := c.Writer.Write(p)
	c.bytes += int64(n)
	return n, err
}

func (c *counter) WriteFile(f *os.File, offset, length int64) (int64, error) {
	n, err := c.Writer.WriteFile(f, offset, length)
	c.bytes += n
	return n, err
}
