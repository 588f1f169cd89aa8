package sched

import (
	"slices"
	"time"

	"origin/internal/chunks"
)

// A viewer of a ladder has a reservation for one rendition, its base. Until its first
// request that could be any that it was offered, so the reservation covers each of them.
//
// It keeps that reservation when it climbs, and so can step back down. The rest of what
// it then needs is only lent to it: while there is room, and until a newcomer wants
// that. Without the loan it is served like a best-effort reader.

// settleChunks is how many chunks of a lower rendition make that the base. Fewer may
// be a look at each, as ffmpeg takes before it plays the highest.
const settleChunks = 3

// ladder is a flow's standing among the renditions of its title.
type ladder struct {
	hasChoice bool // its title has several renditions
	undecided bool // it has been offered several, and has not chosen
	base      chunks.Stream
	baseRate  float64
	floor     []reservation // what it needs for its base, while it is not on that
	climbed   bool          // it is on a higher rendition than its base
	lent      bool          // it has the extra part of each of its reservations

	// mostEgress is that of the highest that it was offered. Nothing holds back a
	// player that climbs to a cached one, so it is reserved throughout.
	mostEgress float64

	rungs   []rung // all of the title's, the lowest first; nil if there is only one
	offered []bool // in the order of the Request
}

// rung is a rendition, and what it took of each device when the viewer started.
type rung struct {
	bitrate      int64
	rate         float64
	reservations []reservation
}

// Offered reports whether a viewer who has just been let in has a reservation for the
// nth rendition of its Request.
func (l *ladder) Offered(n int) bool { return l.offered == nil || l.offered[n] }

// MaxBitrate returns the highest rendition's bitrate that there is room for, or 0
// if there is room for all. It may be called at any time.
func (s *Flow) MaxBitrate() int64 { return s.maxBitrate.Load() }

// choice is a rendition that is reserved for a viewer who has not chosen yet, and
// the chunks that it would play of it.
type choice struct {
	holder    *Flow
	next, end int
}

// leaveChoice has a new viewer's reservation be a floor that covers its options.
func (p *Planner) leaveChoice(s *Flow, options []option, floor []reservation) {
	s.undecided, s.floor = true, floor
	for _, sh := range floor {
		sh.device.undecided++
	}
	for _, o := range options {
		if o.lack.room == enough && !o.atEdge && !o.window && !o.shared {
			p.choices[o.flow.id] = choice{holder: s, next: o.flow.next, end: o.flow.end}
		}
	}
}

// sharesChoice reports whether what a new viewer would play is reserved already, for
// another who has not chosen. All who then take that rendition form one window.
func (p *Planner) sharesChoice(s *Flow) bool {
	c, ok := p.choices[s.id]
	return ok && p.sharing.memory > 0 && c.holder.undecided && c.next == s.next && c.end >= s.end && c.holder.speed >= s.speed
}

// remembered returns the standing that a flow has when it comes back after a lapse.
func (s *Flow) remembered() ladder {
	kept := s.ladder
	if kept.lent, kept.undecided = false, false; s.undecided || !s.hasChoice {
		kept.floor = nil
	} else if kept.floor == nil {
		kept.floor = append([]reservation{}, s.reservations...)
	}
	return kept
}

// decide makes the rendition that the flow is on its base.
func (s *Flow) decide() {
	if s.undecided {
		for _, sh := range s.floor {
			sh.device.undecided--
		}
	}
	s.undecided, s.floor, s.climbed, s.stale = false, nil, false, true
	s.base, s.baseRate = s.id, rate(s.timeline)
}

// switchRendition follows a flow that has moved to another timeline.
func (s *Flow) switchRendition() {
	switch {
	case s.undecided:
	case s.id == s.base:
		s.decide()
	default:
		if s.floor == nil {
			s.floor = append([]reservation{}, s.reservations...)
		}
		s.climbed = rate(s.timeline) > s.baseRate
	}
	s.recall()
}

// settle lowers the base once the flow has stayed below it.
func (s *Flow) settle() {
	if s.floor != nil && !s.undecided && !s.climbed && s.next-s.landed >= settleChunks {
		s.decide()
	}
}

// bound returns the reservations that a flow is to have, given those that its timeline
// needs: at least its floor and, if it has climbed, no more.
func (s *Flow) bound(reservations []reservation) []reservation {
	if s.climbed {
		for i := range reservations {
			reservations[i].extra, reservations[i].needed = reservations[i].needed, demand{}
		}
	}
	if !s.finished() {
		reservations = covering(reservations, s.floor)
	}
	for i := range reservations {
		reservations[i].extra = reservations[i].extra.minus(reservations[i].needed).max(demand{})
	}
	return reservations
}

// covering returns reservations that need at least as much of each device as others do.
func covering(reservations, others []reservation) []reservation {
	for _, other := range others {
		if sh := reservationOn(reservations, other.device); sh != nil {
			sh.needed = sh.needed.max(other.needed)
		} else {
			reservations = append(reservations, reservation{device: other.device, needed: other.needed, part: other.part})
		}
	}
	return reservations
}

// unfunded reports whether the flow has climbed past what it has.
func (l *ladder) unfunded() bool { return l.climbed && !l.lent }

// lend gives a flow that has climbed the rest of what it needs, if there is room
// for that now, and takes it away if not.
func (m *model) lend(s *Flow, now time.Time) {
	was := s.lent
	s.recall()
	s.lent = s.climbed && !s.stale && !slices.ContainsFunc(s.reservations, func(sh reservation) bool {
		return sh.extra.bytes >= 1 && m.roomOn(sh.device, sh.device.needed.plus(sh.device.lent), sh.extra, 1, now) != enough
	})
	if s.lent {
		for _, sh := range s.reservations {
			sh.device.lent = sh.device.lent.plus(sh.extra)
		}
	}
	if s.lent != was {
		s.upcoming = nil
	}
}

// recall ends a flow's loan.
func (s *Flow) recall() {
	if s.lent {
		for _, sh := range s.reservations {
			sh.device.lent = sh.device.lent.minus(sh.extra)
		}
	}
	s.lent = false
}

// advise works out the flow's MaxBitrate.
func (m *model) advise(s *Flow) {
	top := len(s.rungs) - 1
	n := top
	for n > 0 && !m.mayPlay(s, s.rungs[n]) {
		n--
	}
	if n == top {
		s.maxBitrate.Store(0)
	} else {
		s.maxBitrate.Store(s.rungs[n].bitrate)
	}
}

// mayPlay reports whether a flow has what a rung takes, or could be lent it.
func (m *model) mayPlay(s *Flow, r rung) bool {
	if r.rate <= s.baseRate || r.rate == rate(s.timeline) && (s.lent || s.leader != nil) {
		return true
	}
	return !slices.ContainsFunc(r.reservations, func(sh reservation) bool {
		d := sh.device
		taken := d.needed.plus(d.lent)
		if own := s.reservationOf(d); own != nil {
			if taken = taken.minus(own.needed); s.lent {
				taken = taken.minus(own.extra)
			}
		}
		return m.peakUse(d, taken.plus(sh.needed)) > d.ceiling()
	})
}
