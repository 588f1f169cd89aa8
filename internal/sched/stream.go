package sched

import (
	"sync/atomic"
	"time"
)

const (
	// startPatience is how long a share is kept for a viewer who never plays.
	startPatience = 5 * time.Second
	// A playing viewer's share is kept through a silence of shortSilence, and up
	// to longSilence for as long as its buffer should last.
	shortSilence = 30 * time.Second
	longSilence  = 60 * time.Second
	// parallelRuns is how far ahead a player's other connections may ask.
	parallelRuns = 3
)

// Stream is one viewer's way through one course.
type Stream struct {
	course Course

	// The player, as its requests reveal it.
	next     int       // the first run that it lacks
	landed   int       // the run that it last jumped to
	epoch    time.Time // when it would have played time zero; zero if it is not playing
	requests int       // under way
	heard    time.Time
	started  bool // it has asked for a run

	// Its standing. A guest is never entitled. An entitled stream is enrolled
	// until its share lapses, and again when it returns.
	entitled, enrolled bool
	starts             time.Time
	home               *Device
	shares             []share
	short              bool // it has booked less than it needs
	egress             float64
	bookedAt           time.Time
	stale              bool // the shares are for another position

	// Its window.
	audience *audience
	leader   *Stream // nil unless it follows
	led      *Stream // what leader is to be, while windows are formed
	follows  atomic.Bool
	inWindow bool // it leads or follows
	jumped   bool // it has left its window's part of the title since the last Plan

	// Reading ahead.
	ahead    int       // runs from next to here have been read for it
	called   int       // no turn is to be called for a run before this one
	upcoming *upcoming // nil if it must be worked out again

	// Two clocks keep it to its share, whatever deadlines it claims. Each runs
	// ahead of the real time by how long what was read for it should last.
	shareClock time.Time // counts the reads within its share
	spareClock time.Time // counts them all
}

// Guest returns a stream that books nothing, and is served from spare capacity.
func Guest(c Course) *Stream { return &Stream{course: c} }

// Entitle makes a guest a viewer who has been let in before. It gets a share as
// soon as there is room, and ahead of any newcomer.
func (s *Stream) Entitle() { s.entitled = true }

// Report is what a player says about itself with a request.
type Report struct {
	// Left is how long it can wait for what it asks, if Known.
	Left  time.Duration
	Known bool
}

// Begin notes that a stream's player asks for run n of a course, which may be
// another rendition than before. End must follow.
func (p *Planner) Begin(s *Stream, c Course, n int, r Report, now time.Time) {
	had := s.course.Start(s.next)
	same := c.ID() == s.course.ID()
	alongside := s.requests > 0 && same && n > s.next && n <= s.next+parallelRuns
	switch {
	case alongside, same && n == s.next:
	case same && s.sentElsewhere(n):
		s.next, s.ahead = n, max(s.ahead, n)
	default:
		if c.Start(n) > had+time.Second {
			s.epoch = time.Time{} // it has jumped forwards
		}
		p.move(s, c, n)
	}
	if r.Known && r.Left > 0 {
		s.epoch = now.Add(r.Left - c.Start(n))
	} else if r.Known || !s.deadline(n).After(now) {
		s.epoch = time.Time{} // it has paused, stalled or jumped back
	}
	s.requests++
	s.heard, s.started, s.upcoming = now, true, nil
	if s.entitled && !s.enrolled && len(p.streams) < maxStreams {
		p.enrol(s)
	}
}

// move puts a stream somewhere else than where it was heading.
func (p *Planner) move(s *Stream, c Course, n int) {
	switched := c.ID() != s.course.ID()
	if switched || n != s.next-1 { // asking for a run in parts is no jump
		s.follow(nil)
		s.jumped, s.stale, s.ahead, s.called, s.landed = true, true, n, n, n
	}
	s.course, s.next = c, n
	if switched && s.enrolled {
		p.leave(s)
		p.join(s)
	}
}

// End notes that a request for run n is over, and whether the run's last byte
// went out.
func (p *Planner) End(s *Stream, c Course, n int, whole bool, now time.Time) {
	s.requests--
	s.heard, s.upcoming = now, nil
	if !whole || c.ID() != s.course.ID() || n < s.next || n > s.next+parallelRuns {
		return
	}
	if s.epoch.IsZero() || now.After(s.deadline(n)) {
		s.epoch = now.Add(-c.Start(n)) // it has waited for this run, and plays it now
	}
	s.next = n + 1
	s.ahead = max(s.ahead, s.next)
	s.stale = s.stale || s.next == c.Runs()
}

// deadline is when the player gets to run n. It is long past unless it plays.
func (s *Stream) deadline(n int) time.Time { return s.epoch.Add(s.course.Start(n)) }

func (s *Stream) playing(now time.Time) bool { return s.deadline(s.next).After(now) }

func (s *Stream) lapsed(now time.Time) bool {
	switch silence := now.Sub(s.heard); {
	case s.requests > 0:
		return false
	case s.next == s.course.Runs() && s.inWindow && s.leader == nil:
		return false // it marks the end of a window that others are still in
	case !s.started:
		return silence > startPatience
	default:
		return silence > longSilence || silence > shortSilence && !s.playing(now)
	}
}

func (s *Stream) shareOf(d *Device) *share {
	for i := range s.shares {
		if s.shares[i].device == d {
			return &s.shares[i]
		}
	}
	return nil
}
