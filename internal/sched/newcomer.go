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
	// These bound the patience that viewers are credited with. A link needs some
	// round trips to show anything, and ExoPlayer gives up on a request after 8 s.
	shortestHold, longestHold = 3 * time.Second, 7 * time.Second
)

// Newcomer is a viewer who has asked to be let in.
type Newcomer struct {
	// Flow or Err, which is a *FullError, is set when it has been decided.
	Flow *Flow
	Err  error

	request Request
	decided func()
	arrived time.Time

	// As it was last weighed.
	options []option
	until   time.Time // when it is decided in any case
	plans   int       // Planner.plans
	probe   *probe    // nil unless a link is in doubt
}

// Arrive takes a new viewer, and calls decided once it is let in or refused: at
// once, or from a later Review.
func (p *Planner) Arrive(r Request, decided func(), now time.Time) *Newcomer {
	n := &Newcomer{request: r, decided: decided, arrived: now, options: p.weigh(r, now), plans: p.plans}
	if !p.decide(n, len(p.held) < maxHeld, now) {
		p.held = append(p.held, n)
	} else if n.Flow != nil {
		for _, sh := range n.Flow.reservations {
			sh.device.letIn(sh, now)
		}
	}
	return n
}

// Abandon forgets a newcomer who has not waited for the decision.
func (p *Planner) Abandon(n *Newcomer) {
	if i := slices.Index(p.held, n); i >= 0 {
		p.held, n.Err = slices.Delete(p.held, i, i+1), &FullError{Cause: n.options[0].lack.cause}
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
			p.model.assumeRoom(n.probe, due, now)
		}
		// Weighing goes through whole titles, so it is done only for one who may get in.
		if p.refresh(n, now) || p.overdue(n, now) && n.offers() {
			n.options = p.weigh(n.request, now)
		}
		return p.decide(n, true, now)
	})
	return p.probes(now)
}

// refresh brings what a newcomer lacks up to date, and reports whether it now lacks
// nothing for some rendition that it did.
func (p *Planner) refresh(n *Newcomer, now time.Time) (gained bool) {
	planned := n.plans != p.plans
	n.plans = p.plans
	for i := range n.options {
		if o := &n.options[i]; o.lack.room != enough {
			o.lack.room = p.roomNow(o.lack, now)
			gained = gained || o.lack.room == enough || p.edgeServes(o, now) ||
				o.lack.device != nil && (p.sharesChoice(o.flow) || planned && p.sharing.hasWindow(o.flow))
		}
	}
	return gained
}

func (n *Newcomer) has(r room) bool {
	return slices.ContainsFunc(n.options, func(o option) bool { return o.lack.room == r })
}

func (n *Newcomer) offers() bool { return n.has(enough) }

// overdue works out until when a newcomer is held, and reports whether that has come.
// One who could have some renditions waits to hear of the others too, as its
// playlist cannot be changed afterwards.
func (p *Planner) overdue(n *Newcomer, now time.Time) bool {
	switch n.chooseProbe(now); {
	case n.offers() && !n.has(unsure):
		n.until = now
	case n.has(unsure) && (!n.offers() || n.probe != nil):
		n.until = n.arrived.Add(p.hold - ReviewEvery)
	default:
		n.until = n.arrived.Add(p.moment)
	}
	return !now.Before(n.until)
}

// decide lets a newcomer in or refuses it, by its options as they are, unless it is
// to be held. It reports whether it did.
func (p *Planner) decide(n *Newcomer, mayHold bool, now time.Time) bool {
	if mayHold && !p.overdue(n, now) {
		return false
	}
	n.Flow, n.Err = p.letIn(n.request, n.options, now)
	n.request, n.options, n.probe = Request{}, nil, nil
	n.decided()
	return true
}
