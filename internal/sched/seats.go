package sched

import (
	"cmp"
	"slices"
	"time"

	"origin/internal/chunks"
)

// Seat is where a viewer is, in play time.
type Seat struct {
	Position time.Duration // where its player is reckoned to be
	Sent     time.Duration // up to where it has been sent the title
}

// Parties returns a stream's viewers, grouped by the read that feeds them. A
// party of more than one is a window, and its leader comes first. Those who are
// furthest along come before the others.
func (sc *Scheduler) Parties(id chunks.Stream) (parties [][]Seat) {
	sc.mu.Lock()
	a, now := sc.planner.sharing.audiences[id], time.Now()
	fed := map[*Stream][]Seat{}
	if a != nil {
		for _, s := range a.members {
			if s.watching(now) {
				fed[s.payer()] = append(fed[s.payer()], s.seat(now))
			}
		}
	}
	sc.mu.Unlock()

	furthest := func(a, b Seat) int { return cmp.Or(cmp.Compare(b.Sent, a.Sent), cmp.Compare(b.Position, a.Position)) }
	for _, party := range fed {
		slices.SortFunc(party, furthest)
		parties = append(parties, party)
	}
	slices.SortFunc(parties, func(a, b []Seat) int { return furthest(a[0], b[0]) })
	return parties
}

// Audiences calls count for each course that has viewers. count must not call back.
func (sc *Scheduler) Audiences(count func(c Course, viewers int)) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	now := time.Now()
	for _, a := range sc.planner.sharing.audiences {
		var viewers int
		for _, s := range a.members {
			if s.watching(now) {
				viewers++
			}
		}
		if viewers > 0 {
			count(a.members[0].course, viewers)
		}
	}
}

// Chunks returns how many runs there are in the courses that are kept for viewers.
func (sc *Scheduler) Chunks() (sum int) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	for _, a := range sc.planner.sharing.audiences {
		sum += a.members[0].course.Chunks()
	}
	return sum
}

// watching is false for a stream that has played to its end, and is enrolled
// only until its silence is noticed.
func (s *Stream) watching(now time.Time) bool { return !s.finished() || s.playing(now) }

func (s *Stream) seat(now time.Time) Seat {
	sent := s.course.Start(s.next)
	if !s.playing(now) {
		return Seat{Position: sent, Sent: sent}
	}
	return Seat{Position: max(seconds(now.Sub(s.epoch).Seconds()*s.speed), 0), Sent: sent}
}
