package stream

import (
	"context"
	"slices"
	"time"

	"origin/internal/sched"
)

// Admit starts a viewer of a stream. If there is no room it waits a moment for
// some, and then returns a *sched.FullError.
func (r *Reader) Admit(ctx context.Context, p Player, s *Stream) error {
	_, err := r.Book(ctx, p, s)
	return err
}

// Book is Admit for a caller who has more to do with the viewer's share.
func (r *Reader) Book(ctx context.Context, p Player, s *Stream) (*Booking, error) {
	r.tier.Await(ctx, s.id.Title)
	c := r.courseOf(s)
	stream, err := r.sched.Admit(ctx, c, r.wait)
	if err != nil {
		r.pool.TurnAway(s.id)
		return nil, err
	}
	l := newLane(stream)
	r.moveCursor(l, c, 0)
	key, now := keyOf(p, s), time.Now()
	v := &viewer{lanes: [2]*lane{l}, entitled: true, heard: now}

	r.viewers.mu.Lock()
	old := r.viewers.get(key, now)
	gone := []*viewer{r.viewers.put(key, v, now)}
	if old != nil {
		gone = v.succeed(old, now)
	}
	r.viewers.mu.Unlock()
	r.reportEnded(gone...)
	return &Booking{Stream: stream, key: key, viewer: v}, nil
}

// Booking is a viewer who has been let in on this node.
type Booking struct {
	*sched.Stream
	key    viewerKey
	viewer *viewer
}

// Withdraw undoes a booking for a viewer whom another node has refused.
func (r *Reader) Withdraw(b *Booking) {
	r.sched.Withdraw(b.Stream)
	r.viewers.mu.Lock()
	defer r.viewers.mu.Unlock()
	row := r.viewers.rows[b.key]
	switch {
	case row == nil || len(b.viewer.viewings) > 0: // a player who looks alike has been taken for it
	case row.viewer != b.viewer:
		row.elders = slices.DeleteFunc(row.elders, func(e *viewer) bool { return e == b.viewer })
	case len(row.elders) == 0:
		r.viewers.remove(row)
	default:
		last := len(row.elders) - 1
		row.elders[last].elders = row.elders[:last]
		row.viewer = row.elders[last]
	}
}

// Admitted reports whether a player is known to have been let in.
func (r *Reader) Admitted(p Player, s *Stream) bool {
	r.viewers.mu.Lock()
	defer r.viewers.mu.Unlock()
	row := r.viewers.rows[keyOf(p, s)]
	return p.Admitted || row != nil && row.entitled
}
