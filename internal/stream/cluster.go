package stream

import (
	"context"
	"slices"
	"strconv"

	"origin/internal/catalog"
	"origin/internal/runs"
	"origin/internal/sched"
)

// Part is a node's part in a cluster. Send sends whatever it is asked to, but
// only a node's own runs are booked and read ahead. The methods are called under
// the scheduler's lock.
type Part interface {
	Owns(runs.ID) bool
	// Egress returns the bytes that leave this node for each that a viewer plays.
	Egress() float64
}

// Name tells another node which stream is meant.
type Name struct {
	Key, Version string
	Raw          bool
	N            int
}

// Name returns what Find takes.
func (s *Stream) Name() Name {
	if s.index == nil {
		return Name{Key: s.object.Key, Version: strconv.FormatUint(uint64(s.id.Source), 16), Raw: true}
	}
	return Name{Key: s.object.Key, Version: s.version, N: s.n}
}

// Find returns the stream that has a name. A name holds all that decides a
// stream's bytes, so nodes that both find it have the same.
func (r *Reader) Find(ctx context.Context, name Name) (*Stream, error) {
	if name.Raw {
		object, err := r.catalog.Object(ctx, name.Key)
		if err != nil {
			return nil, err
		}
		if s := Raw(object); s.Name() == name {
			return &s, nil
		}
		return nil, ErrChanged
	}
	title, err := r.catalog.Version(ctx, name.Key, name.Version)
	if err != nil {
		return nil, err
	}
	if name.N < 0 || name.N >= len(title.Index.Streams) {
		return nil, catalog.ErrNotFound
	}
	return new(Packaged(title, name.N)), nil
}

// Hear notes that another node has been asked for run n by a player, or has sent
// it whole. The scheduler, the RAM and the disks all take it as they would a
// request of their own, so each sees the demand of the whole cluster.
func (r *Reader) Hear(p Player, s *Stream, n int, whole bool) {
	c := r.courseOf(s)
	next := n
	if whole {
		next++
	}
	l := r.reach(p, c, n, next)
	r.sched.Hear(l.stream, c, n, whole, p.Report)
	r.point(l, c, next)
}

// Admitted reports whether a player is known to have been let in.
func (r *Reader) Admitted(p Player, s *Stream) bool {
	r.viewers.mu.Lock()
	defer r.viewers.mu.Unlock()
	row := r.viewers.rows[keyOf(p, s)]
	return p.Admitted || row != nil && row.entitled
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
