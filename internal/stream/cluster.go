package stream

import (
	"context"
	"strconv"

	"origin/internal/chunks"
	"origin/internal/packager"
)

// Part is a node's part in a cluster. Send sends whatever it is asked to, but
// only a node's own chunks are reserved and read ahead. The methods are called under
// the scheduler's lock.
type Part interface {
	Owns(chunks.ID) bool
	// Egress returns the bytes that leave this node for each that a viewer plays.
	Egress() float64
}

// Name says which stream is meant, to another node or to a later read.
type Name struct {
	Key, Version string
	Spec         packager.Spec
	// Beside marks audio that is played beside video, where the Spec does not say so.
	Beside bool
}

// Name returns what Find takes.
func (s *Stream) Name() Name {
	name := Name{Key: s.object.Original(), Version: s.version, Spec: s.Spec}
	name.Beside = s.Role == packager.AlternateAudio && s.Spec.Format != packager.TS
	if s.Spec.Format == packager.Raw {
		name.Version = strconv.FormatUint(uint64(s.id.Source), 16)
	}
	return name
}

// Find returns the stream that has a name. A name decides all of a stream's bytes,
// so nodes that both find it have the same.
func (r *Reader) Find(ctx context.Context, name Name) (*Stream, error) {
	if name.Spec.Format == packager.Raw {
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
	output, err := r.Open(ctx, title, name.Spec)
	if err != nil {
		return nil, err
	}
	if name.Beside {
		output.Role = packager.AlternateAudio
	}
	return new(Of(title, output)), nil
}

// Progress notes that another node has been asked for chunk n by a player, or has sent
// it whole. The scheduler, the RAM and the disks all take it as they would a
// request of their own, so each sees the demand of the whole cluster.
func (r *Reader) Progress(p Player, s *Stream, n int, whole bool) {
	c := r.timelineOf(s)
	at := c.position(n, whole)
	track := r.reach(p, c, at)
	r.sched.Progress(track.Flow, c, n, whole, p.Report)
	r.moveCursor(track, c, at.Next())
}
