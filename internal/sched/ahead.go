package sched

import "time"

// greedyCycles is the buffer beyond which a player needs no reading ahead.
// It asks early by itself, so if it falls silent it has paused or left.
const greedyCycles = 3

// Turn tells the planner's owner to read for a flow whose player has not
// asked yet, from chunk First on.
type Turn struct {
	Flow     *Flow
	Timeline Timeline
	First    int
	Spill    bool // as in Read
	// Useless is when the player has either asked by itself or gone.
	Useless time.Time
}

// upcoming is the next turn that a flow needs.
type upcoming struct {
	turn            turn // with no device if there is none to take
	paced           time.Time
	reservationTime time.Duration
	soonest         time.Time // that it can fall due
}

// callTurn appends a flow's next turn, if that has fallen due.
func (m *model) callTurn(turns []Turn, s *Flow, now time.Time) []Turn {
	if !m.turnIsDue(s, now) {
		return turns
	}
	t := s.upcoming.turn
	s.called = t.first + 1
	return append(turns, Turn{Flow: s, Timeline: s.timeline, First: t.first, Spill: t.spill, Useless: s.deadline(t.first)})
}

func (m *model) turnIsDue(s *Flow, now time.Time) bool {
	if s.upcoming == nil {
		s.upcoming = m.nextTurn(s)
	}
	u := s.upcoming
	if u.turn.device == nil || u.turn.first < s.called || now.Before(u.soonest) || !s.playing(now) {
		return false
	}
	// A player that has jumped and taken one chunk may be scrubbing. While the
	// device is quick to answer, it is left to ask for the next.
	if s.landed > 0 && s.next == s.landed+1 && m.cycleLength(u.turn.device) < margin/2 {
		return false
	}
	return !now.Before(u.paced.Add(-m.wait(u.turn.device, u.reservationTime) - margin))
}

func (m *model) nextTurn(s *Flow) *upcoming {
	if s.epoch.IsZero() || s.ledBy().unfunded() || s.deadline(s.next).Sub(s.heard) > greedyCycles*m.cycle {
		return &noTurn
	}
	c := s.timeline
	for n := s.ahead; n < s.end && s.start(n)-s.start(s.next) <= horizon; n++ {
		if t := m.turnFrom(c, s.ledBy().replica, n, 0, inRAM); t.toRead() {
			paced, reservationTime := s.epoch.Add(m.pacedStart(s, t)-m.lead(s, t)), m.reservationTime(s, t)
			return &upcoming{turn: t, paced: paced, reservationTime: reservationTime, soonest: paced.Add(-reservationTime - margin)}
		}
	}
	return &noTurn
}

var noTurn upcoming
