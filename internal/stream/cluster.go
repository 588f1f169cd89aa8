package stream

import (
	"context"
	"strconv"

	"origin/internal/catalog"
	"origin/internal/runs"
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
	if s.isRaw() {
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
	c, at := r.courseOf(s), position{run: n, sent: whole}
	l := r.reach(p, c, at)
	r.sched.Hear(l.stream, c, n, whole, p.Report)
	r.moveCursor(l, c, at.next())
}
