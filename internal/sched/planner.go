package sched

import (
	"slices"
	"time"
)

const (
	// PlanEvery is how often Plan should be called.
	PlanEvery = 250 * time.Millisecond
	// rebookAfter is the least time between two bookings of one stream.
	rebookAfter = time.Second
	// rebookRuns bounds the runs that one Plan looks at to keep shares in step
	// with the cache. With many streams, each is just looked at less often.
	rebookRuns = 10_000
	// greedyCycles is the buffer beyond which a player needs no reading ahead.
	// It asks early by itself, so if it falls silent it has paused or left.
	greedyCycles = 3
)

// Settings configure a Planner.
type Settings struct {
	Policy Policy
	// Cycle is the play time that one turn reads. A longer cycle spends less of
	// a disk on seeks, and costs RAM and start-up time.
	Cycle time.Duration
	// Egress is the bytes a second that viewers may be promised, or 0 for any.
	Egress float64
}

// Planner keeps the streams that have been let in, and their shares.
type Planner struct {
	policy Policy
	cycle  time.Duration
	egress *Device

	streams       []*Stream // the enrolled, the longest-standing first
	owed          []debt
	shortestBlock time.Duration
	lacking       int // streams with less than they need
	cursor        int // the next stream to rebook

	scratch  []step
	examined int
}

// NewPlanner returns a planner with no streams.
func NewPlanner(s Settings) *Planner {
	p := &Planner{policy: s.Policy, cycle: s.Cycle, shortestBlock: s.Cycle}
	if s.Egress > 0 {
		p.egress = NewDevice(Spec{Kind: "egress", Name: "egress", Bandwidth: s.Egress})
	}
	return p
}

// Turn tells the planner's owner to read for a stream whose player has not
// asked yet, from run First on.
type Turn struct {
	Stream *Stream
	Course Course
	First  int
	// Useless is when the player has either asked by itself or gone.
	Useless time.Time
}

// upcoming is the next turn that a stream needs.
type upcoming struct {
	turn      turn // with no device if there is none within the horizon
	paced     time.Duration
	shareTime time.Duration
}

// Plan frees the shares of viewers who have gone, hands room to those who lack
// it, and returns the turns that have fallen due.
func (p *Planner) Plan(now time.Time) (turns []Turn) {
	p.streams = slices.DeleteFunc(p.streams, func(s *Stream) bool {
		if s.lapsed(now) {
			p.book(s, nil, now)
			s.enrolled = false
		}
		return !s.enrolled
	})
	p.rebook(now)
	p.repay(now)

	p.lacking, p.shortestBlock = 0, p.fastest()
	for _, s := range p.streams {
		if !p.topUp(s) {
			p.lacking++
		}
		if p.turnIsDue(s, now) {
			first := s.upcoming.turn.first
			turns = append(turns, Turn{Stream: s, Course: s.course, First: first, Useless: s.deadline(first)})
			s.called = first + 1
		}
	}
	return turns
}

// rebook brings shares up to date: first for streams that have moved, then for
// the others in turn, as what is cached may have changed.
func (p *Planner) rebook(now time.Time) {
	p.examined = 0
	refresh := func(s *Stream) {
		if p.examined < rebookRuns && now.Sub(s.bookedAt) >= rebookAfter {
			p.book(s, p.needs(s, now), now)
		}
	}
	for _, s := range p.streams {
		if s.stale {
			refresh(s)
		}
	}
	for i := 0; i < len(p.streams) && p.examined < rebookRuns; i++ {
		p.cursor = (p.cursor + 1) % len(p.streams)
		refresh(p.streams[p.cursor])
	}
}

func (p *Planner) fastest() time.Duration {
	shortest := p.cycle
	if p.policy == RoundRobin {
		for _, s := range p.streams {
			shortest = min(shortest, blockTime(s.course))
		}
	}
	return shortest
}

func (p *Planner) turnIsDue(s *Stream, now time.Time) bool {
	if !s.playing(now) || s.deadline(s.next).Sub(s.heard) > greedyCycles*p.cycle {
		return false
	}
	if s.upcoming == nil {
		s.upcoming = p.nextTurn(s)
	}
	u := s.upcoming
	if u.turn.device == nil || u.turn.first < s.called {
		return false
	}
	return !now.Before(s.epoch.Add(u.paced - p.wait(u.turn.device, u.shareTime) - margin))
}

func (p *Planner) nextTurn(s *Stream) *upcoming {
	c := s.course
	for n := s.ahead; n < c.Runs() && c.Start(n)-c.Start(s.next) <= horizon; n++ {
		if !c.Locate(n).InRAM {
			t := p.turnFrom(c, n, 0, inRAM)
			return &upcoming{turn: t, paced: p.pacedStart(s, t), shareTime: p.shareTime(s, t)}
		}
	}
	return &upcoming{}
}

// CycleLength returns how long a device takes to give every stream one turn.
func (p *Planner) CycleLength(d *Device) time.Duration {
	return seconds(p.cycle.Seconds() * max(p.use(d, d.booked), 0))
}
