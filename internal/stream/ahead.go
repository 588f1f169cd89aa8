package stream

import (
	"context"

	"origin/internal/sched"
)

// takeTurn reads for a viewer who has not asked yet, so that the chunk is in RAM
// or in the page cache when it does. A failure shows then, too.
func (r *Reader) takeTurn(turn sched.Turn) {
	r.tasks.Go(func() {
		t := transfer{Reader: r, viewer: turn.Flow, timeline: turn.Timeline.(*timeline)}
		at := t.timeline.Locate(turn.First)
		intoRAM := !at.Cached || turn.Spill
		if at.Cached && !r.tier.Cold(t.timeline.ID().Chunk(turn.First)) || intoRAM && at.Bytes > r.pool.RoomAhead() {
			return
		}
		ctx, cancel := context.WithDeadline(r.ctx, turn.Useless)
		defer cancel()
		var err error
		if t.stream, err = r.Find(ctx, t.timeline.stream.Name()); err != nil {
			return
		}
		if held, err := t.obtain(ctx, turn.First, turn.First+1); err == nil {
			held.Close()
		}
	})
}

// Warm fetches chunk n of a stream with the archive's spare capacity, and offers
// it to the disk. It returns the bytes that it read from the archive, which are
// none if the chunk is on disk or in RAM already.
func (r *Reader) Warm(ctx context.Context, s *Stream, n int) (fetched int64, err error) {
	c := r.timelineOf(s)
	at := c.Locate(n)
	if at.Device != r.linkOf(s) {
		return 0, nil
	}
	if r.offerFromRAM(ctx, c, n) {
		return 0, nil
	}
	ticket := r.sched.RequestBackground(at.Device, at.Bytes)
	if err := ticket.Wait(ctx); err != nil {
		return 0, err
	}
	f := r.newFetch(ticket, s, n, n+1)
	if f == nil {
		return 0, nil
	}
	f.start()
	f.ended.Wait() // the archive's timeouts bound it
	return f.received, f.err
}
