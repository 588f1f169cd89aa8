package stream

import (
	"context"
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/window"
)

// crowdFirst is the head start that a crowd has on the disk. Writing a chunk costs
// as much as sending it to several viewers, and no one waits for it.
const crowdFirst = 100 * time.Millisecond

// store offers a full buffer to the disk, and then leaves it to the pool.
func (f *fetch) store(b *window.Buffer) {
	if f.stream.id.OutputID == chunks.RawSlices {
		f.storeSlice(b)
		return
	}
	f.crowded = f.crowded || b.Crowded()
	crowded := f.crowded
	f.tasks.Go(func() {
		if crowded {
			_ = clock.Sleep(f.ctx, crowdFirst) // the offer heeds ctx too
		}
		// After a spill the disk has the chunk, but no time to read it.
		b.Settle(f.offer(f.ctx, b.ID(), b) && !f.ticket.Spill)
		f.endChunk()
	})
}

// storeSlice leaves a slice to the pool. The last of a fetch may complete its chunk.
func (f *fetch) storeSlice(b *window.Buffer) {
	if b.Settle(false); len(f.empty()) > 0 {
		f.endChunk()
		return
	}
	f.tasks.Go(func() {
		f.offerSlices(f.ctx, f.stream, int(b.ID().N))
		f.endChunk()
	})
}

// offer reports whether the disk takes the chunk that some full buffers hold.
func (r *Reader) offer(ctx context.Context, id chunks.ID, buffers ...*window.Buffer) bool {
	var pieces [][]byte
	for _, b := range buffers {
		pieces = append(pieces, b.Pieces()...)
	}
	purged := func() bool { return slices.ContainsFunc(buffers, (*window.Buffer).Purged) }
	if purged() || !r.tier.Admit(ctx, id, pieces) {
		return false
	}
	// The tier's own purge misses a chunk for which it is still making room.
	if purged() {
		r.tier.Drop(id)
		return false
	}
	return true
}

// reoffer gives the disk another look at a chunk that a new viewer finds in RAM.
// Its title may have become worth storing since the chunk was fetched, and would
// otherwise reach the disk only by being fetched again.
func (r *Reader) reoffer(c *timeline, n int) {
	id := c.ID().Chunk(n)
	if !r.pool.Has(id) || r.part != nil && !r.part.Owns(id) || r.tier.Has(id) || !r.tier.Wants(id, c.stream.SizeOf(n)) {
		return
	}
	r.metrics.fetching.Inc()
	r.tasks.Go(func() {
		defer r.metrics.fetching.Dec()
		r.offerFromRAM(r.ctx, c, n)
	})
}

// offerFromRAM offers the disk a chunk that RAM has kept since the disk last
// declined it, and reports whether the chunk is in RAM at all.
func (r *Reader) offerFromRAM(ctx context.Context, c *timeline, n int) bool {
	id := c.ID().Chunk(n)
	if b := r.pool.Unsettle(id); b != nil {
		b.Settle(r.offer(ctx, id, b))
		return true
	}
	return r.pool.Has(id)
}
