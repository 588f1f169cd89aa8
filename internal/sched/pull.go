package sched

import (
	"slices"
	"sync/atomic"
	"time"

	"origin/internal/chunks"
)

// Behind an edge a flow is a pull: the edge's way through a timeline, for whichever of
// its viewers is furthest ahead. A pull stands at its frontier, the next chunk that the
// edge lacks. A new viewer whom the edge can serve up to there joins it, and reserves
// nothing. So does one whom the edge can serve to the end.
//
// Such viewers are never heard from again, unless all who are ahead of them leave. So a
// pull keeps its reservation until the last of them is due at the frontier.

// pull is what a flow knows of the viewers behind it.
type pull struct {
	asset chunks.Title // as in a Request
	last  unseen
	// unshared are the chunks that it is being sent for requests that are Report.Unshared.
	unshared []int
	// atEdge marks the flow of a viewer who needs no pull of its own. It is never enrolled.
	atEdge       bool
	live, shared atomic.Bool
}

// unseen is a viewer who plays from the edge.
type unseen struct {
	epoch time.Time     // as a Flow's
	from  time.Duration // how far into the title it was last seen, at its speed
}

// due returns by when the viewer has come to a point of the title, if it ever does.
// The longer it has played unseen, the likelier it is to have paused.
func (u unseen) due(at time.Duration) time.Time {
	if at-u.from > usualBuffer {
		return u.epoch.Add(at + PauseSilence)
	}
	return u.epoch.Add(at + startSilence)
}

// Under gives a new flow what Request.Asset would, and returns it.
func (s *Flow) Under(asset chunks.Title) *Flow {
	s.asset = asset
	return s
}

// AtEdge reports whether a viewer who has just been let in has no flow to speak of,
// since the edge serves it whatever it was offered.
func (p *pull) AtEdge() bool { return p.atEdge }

// Live reports whether the flow is enrolled. It may be called at any time.
func (p *pull) Live() bool { return p.live.Load() }

// Shared reports whether a further viewer has joined the pull. It may be called at any time.
func (p *pull) Shared() bool { return p.shared.Load() }

// await keeps a pull for a viewer.
func (s *Flow) await(u unseen) {
	if at := s.start(s.next); u.due(at).After(s.last.due(at)) {
		s.last = u
	}
}

// awaited reports whether a viewer may yet come to a pull's frontier.
func (s *Flow) awaited(now time.Time) bool {
	return !s.last.epoch.IsZero() && !s.finished() && now.Before(s.last.due(s.start(s.next)))
}

// viewerAt returns a viewer who plays chunk n from now on.
func (p *player) viewerAt(n int, now time.Time) unseen {
	return unseen{epoch: now.Add(-p.start(n)), from: p.start(n)}
}

// advance moves a flow that is not being sent anything to its frontier.
func (e *edge) advance(s *Flow, now time.Time) {
	if e == nil || s.requests > 0 || s.isAudio {
		return
	}
	to := e.frontier(s.asset, s.timeline, s.next, s.end, now)
	if to == s.next {
		return
	}
	u := s.viewerAt(s.next, now)
	if !s.epoch.IsZero() {
		u.epoch = s.epoch
	}
	s.epoch, s.next, s.ahead, s.stale, s.upcoming = u.epoch, to, max(s.ahead, to), true, nil
	s.await(u)
}

// notes reports whether the edge keeps what a flow is sent. Audio is taken to go with its
// video, and best-effort readers take only parts of chunks.
func (e *edge) notes(s *Flow) bool { return e != nil && s.entitled && !s.isAudio }

// begin notes that the edge asks for chunk n. What it asks by a URL that viewers do not share
// says nothing of what it holds for them.
func (e *edge) begin(s *Flow, c Timeline, n int, r Report, now time.Time) {
	if r.Unshared {
		s.unshared = append(s.unshared, n)
	} else if e.notes(s) {
		e.asked(s.asset, c, n, now)
	}
}

// end notes that a request for chunk n is over.
func (e *edge) end(s *Flow, c Timeline, n int, whole bool, now time.Time) {
	if i := slices.Index(s.unshared, n); i >= 0 {
		s.unshared = slices.Delete(s.unshared, i, i+1)
	} else if whole && e.notes(s) {
		e.sent(s.asset, c, n, now)
	}
}

// edgeServes reports whether an option needs no pull of its own, and finds the one that it
// would join.
func (p *Planner) edgeServes(o *option, now time.Time) bool {
	if p.edge == nil {
		return false
	}
	s := o.flow
	if p.edge.advance(s, now); s.finished() {
		return true
	}
	if p.sharesChoice(s) && p.choices[s.id].holder.asset == s.asset {
		o.joins = p.choices[s.id].holder
	} else if a := p.sharing.audiences[s.id]; a != nil {
		i := slices.IndexFunc(a.members, func(other *Flow) bool {
			leader := other.ledBy()
			return other.entitled && !other.isAudio && other.asset == s.asset && other.next >= o.first && other.next <= s.next &&
				other.end >= s.end && leader.canLead(s) && !leader.short
		})
		if i >= 0 {
			o.joins = a.members[i]
		}
	}
	return o.joins != nil
}

// letIn is admit, and offers the viewer besides whatever the edge serves.
func (p *Planner) letIn(r Request, options []option, now time.Time) (*Flow, error) {
	s, err := p.admit(r, options, now)
	if p.edge == nil {
		return s, err
	}
	if err != nil {
		i := slices.IndexFunc(options, func(o option) bool { return o.atEdge })
		if i < 0 {
			return nil, err
		}
		s = options[i].flow
		s.atEdge, s.offered = true, make([]bool, len(options))
	}
	for _, o := range options {
		u := o.flow.viewerAt(o.first, now)
		switch {
		case o.atEdge:
			if s.offered[o.n] = true; o.joins != nil {
				o.joins.shared.Store(true)
				o.joins.awaitOn(o.flow, u)
			}
		case s.undecided && s.Offered(o.n):
			s.awaitOn(o.flow, u)
		}
	}
	return s, nil
}

// awaitOn is await for a viewer who is on its way to another flow's next chunk. That may be
// of another rendition, if the pull has not chosen one yet.
func (s *Flow) awaitOn(other *Flow, u unseen) {
	if s.id != other.id {
		shift := other.start(other.next) - s.start(s.next)
		u = unseen{epoch: u.epoch.Add(shift), from: u.from - shift}
	}
	s.await(u)
}

// HeldFrom returns the earliest play time from which the edge can serve a viewer up to chunk n.
func (p *Planner) HeldFrom(asset chunks.Title, c Timeline, n int, now time.Time) time.Duration {
	return c.Start(p.edge.heldFrom(asset, c, n, now))
}

// HeldFrom is Planner.HeldFrom.
func (sc *Scheduler) HeldFrom(asset chunks.Title, c Timeline, n int) time.Duration {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	return sc.planner.HeldFrom(asset, c, n, time.Now())
}

// BehindEdge reports whether the Settings have Edge.
func (sc *Scheduler) BehindEdge() bool { return sc.planner.edge != nil }
