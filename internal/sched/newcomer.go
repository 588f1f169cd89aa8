package sched

import (
	"slices"
	"time"
)

// A viewer who does not fit at once is held. If a device is known to be full that
// is for a moment, in case room is freed or a window opens. If there may be room,
// it is until that is known, within the viewer's patience.

const (
	// ReviewEvery is how often Review should be called while anyone is held.
	ReviewEvery = 20 * time.Millisecond
	// maxHeld bounds the newcomers who are held. More are decided at once.
	maxHeld = 2048
	// longestHold bounds the patience that viewers are credited with. ExoPlayer
	// gives up on a request after 8 s.
	longestHold = 7 * time.Second
)

// Newcomer is a viewer who has asked to be let in.
type Newcomer struct {
	// Stream or Err, which is a *FullError, is set when it has been decided.
	Stream *Stream
	Err    error

	request Request
	decided func()
	arrived time.Time

	// As it was last weighed.
	lacks []lack
	until time.Time // when it is decided in any case
	plans int       // Planner.plans
	probe *probe    // nil unless a link is in doubt
}

// Arrive takes a new viewer, and calls decided once it is let in or refused: at
// once, or from a later Review.
func (p *Planner) Arrive(r Request, decided func(), now time.Time) *Newcomer {
	n := &Newcomer{request: r, decided: decided, arrived: now}
	if !p.consider(n, len(p.held) < maxHeld, now) {
		p.held = append(p.held, n)
	}
	return n
}

// Abandon forgets a newcomer who has not waited for the decision.
func (p *Planner) Abandon(n *Newcomer) {
	if i := slices.Index(p.held, n); i >= 0 {
		p.held, n.Err = slices.Delete(p.held, i, i+1), &FullError{Cause: n.lacks[0].cause}
	}
}

// Held returns how many newcomers await a decision.
func (p *Planner) Held() int { return len(p.held) }

// Review decides on the newcomers for whom anything has changed, in the order in
// which they came. It returns the reads that would show more of a link.
func (p *Planner) Review(now time.Time) []Turn {
	p.held = slices.DeleteFunc(p.held, func(n *Newcomer) bool {
		due := !now.Before(n.until)
		if n.probe != nil && (n.probe.fetched || due) {
			p.assumeRoom(n.probe, due, now)
		}
		return (due || p.changed(n, now)) && p.consider(n, true, now)
	})
	return p.probes(now)
}

// changed reports whether weighing a newcomer again could give another result.
// That goes through whole titles, so it is not done on every Review.
func (p *Planner) changed(n *Newcomer, now time.Time) bool {
	watched := func(r Rendition) bool { return p.audiences[r.Course.ID()] != nil }
	return n.plans != p.plans && slices.ContainsFunc(n.request.Renditions, watched) ||
		slices.ContainsFunc(n.lacks, func(l lack) bool { return l.device != nil && p.roomNow(l, now) != l.room })
}

// consider weighs a newcomer, and reports whether it has been decided. One who
// could have some renditions waits to hear of the others too, as its playlist
// cannot be changed afterwards.
func (p *Planner) consider(n *Newcomer, mayHold bool, now time.Time) bool {
	options := p.weigh(n.request, now)
	n.lacks, n.plans = n.lacks[:0], p.plans
	var doubts bool
	for _, o := range options {
		if o.lack.room != enough {
			n.lacks, doubts = append(n.lacks, o.lack), doubts || o.lack.room == unsure
		}
	}
	n.chooseProbe(options, now)

	switch offers := len(n.lacks) < len(options); {
	case !mayHold, offers && !doubts:
		n.until = now
	case doubts && (!offers || n.probe != nil):
		n.until = n.arrived.Add(p.hold - ReviewEvery)
	default:
		n.until = n.arrived.Add(p.moment)
	}
	if now.Before(n.until) {
		return false
	}
	n.Stream, n.Err = p.admit(n.request, options, now)
	n.request, n.lacks, n.probe = Request{}, nil, nil
	n.decided()
	return true
}
