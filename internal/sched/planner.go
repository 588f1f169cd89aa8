package sched

import (
	"maps"
	"slices"
	"time"

	"origin/internal/runs"
)

const (
	// PlanEvery is how often Plan should be called.
	PlanEvery = 600 * time.Millisecond
	// rebookAfter is the least time between two bookings of one stream.
	rebookAfter = time.Second
	// rebookRuns bounds the runs that one Plan looks at to keep shares in step
	// with the cache. With many streams, each is just looked at less often.
	rebookRuns = 3000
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
	// Memory is the budget of RAM, in bytes. With 0 there are no windows.
	Memory int64
	// Patience is how long viewers wait for a playlist.
	Patience time.Duration
}

// Planner keeps the streams that have been let in, and their shares.
type Planner struct {
	policy Policy
	cycle  time.Duration
	memory int64

	held         []*Newcomer   // in the order in which they came
	hold, moment time.Duration // for how long, if there may be room and if there is none
	plans        int

	egress, egressBooked float64

	streams       []*Stream // the enrolled, the longest-standing first
	owed          []debt
	shortestBlock time.Duration
	lacking       int // streams with less than they need
	cursor        int // the next stream to rebook

	link  *Device         // that bases are about
	bases map[uint64]Base // of viewers from before a restart

	choices map[runs.Stream]choice // by rendition

	audiences          map[runs.Stream]*audience
	shared             []*audience // those with more than one member
	gaps               gaps
	windows, followers int

	scratch  []step
	examined int
}

// NewPlanner returns a planner with no streams.
func NewPlanner(s Settings) *Planner {
	return &Planner{
		policy: s.Policy, cycle: s.Cycle, memory: s.Memory, egress: s.Egress, hold: min(max(s.Patience, shortestHold), longestHold), moment: s.Patience / 10,
		shortestBlock: s.Cycle, audiences: map[runs.Stream]*audience{}, choices: map[runs.Stream]choice{},
	}
}

// Turn tells the planner's owner to read for a stream whose player has not
// asked yet, from run First on.
type Turn struct {
	Stream *Stream
	Course Course
	First  int
	Detour bool // as in Read
	// Useless is when the player has either asked by itself or gone.
	Useless time.Time
}

// upcoming is the next turn that a stream needs.
type upcoming struct {
	turn      turn // with no device if there is none to take
	paced     time.Time
	shareTime time.Duration
	soonest   time.Time // that it can fall due
}

// Plan frees the shares of viewers who have gone, forms windows, hands room to
// those who lack it, and returns the turns that have fallen due.
func (p *Planner) Plan(now time.Time) (turns []Turn) {
	var gone []*Stream
	p.plans++
	maps.DeleteFunc(p.choices, func(_ runs.Stream, c choice) bool { return !c.holder.undecided })
	p.streams = slices.DeleteFunc(p.streams, func(s *Stream) bool {
		if s.led = nil; s.lapsed(now) {
			s.enrolled, gone = false, append(gone, s)
		}
		return !s.enrolled
	})
	p.leave(gone...)
	p.formWindows()
	p.changeLeaders(now)
	for _, s := range gone {
		s.follow(nil)
		// The others have had its silence to make up for what it borrowed.
		s.inWindow, s.shareClock = false, earlier(s.shareClock, now)
		kept := s.remembered()
		p.unbook(s, now)
		s.ladder = kept
		s.release()
	}
	p.rebook(now)
	p.repay(now)

	p.lacking, p.shortestBlock = 0, p.fastest()
	for _, s := range p.streams {
		if s.short {
			if p.topUp(s, now); s.short && !s.away(now) {
				p.lacking++
				s.audience.short = s.audience.shared
			}
		}
		if s.climbed {
			p.lend(s, now)
		}
		if s.rungs != nil && s.started {
			p.advise(s)
		}
		if p.turnIsDue(s, now) {
			first := s.upcoming.turn.first
			turns = append(turns, Turn{Stream: s, Course: s.course, First: first, Detour: s.upcoming.turn.detour, Useless: s.deadline(first)})
			s.called = first + 1
		}
	}
	return turns
}

// rebook brings shares up to date: first for streams that have moved, then for
// the others in turn, as what is cached may have changed.
func (p *Planner) rebook(now time.Time) {
	p.examined = 0
	refresh := func(s *Stream, after time.Duration) {
		if p.examined < rebookRuns && now.Sub(s.bookedAt) >= after {
			p.book(s, p.reroute(s, now), now)
		}
	}
	for _, s := range p.streams {
		if s.stale {
			refresh(s, rebookAfter)
		}
	}
	for i := 0; i < len(p.streams) && p.examined < rebookRuns; i++ {
		p.cursor = (p.cursor + 1) % len(p.streams)
		if s := p.streams[p.cursor]; s.leader == nil {
			refresh(s, p.cycle/2)
		}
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
	if s.upcoming == nil {
		s.upcoming = p.nextTurn(s)
	}
	u := s.upcoming
	if u.turn.device == nil || u.turn.first < s.called || now.Before(u.soonest) || !s.playing(now) {
		return false
	}
	// A player that has jumped and taken one run may be scrubbing. While the
	// device is quick to answer, it is left to ask for the next.
	if s.landed > 0 && s.next == s.landed+1 && p.CycleLength(u.turn.device) < margin/2 {
		return false
	}
	return !now.Before(u.paced.Add(-p.wait(u.turn.device, u.shareTime) - margin))
}

func (p *Planner) nextTurn(s *Stream) *upcoming {
	if s.epoch.IsZero() || s.payer().unfunded() || s.deadline(s.next).Sub(s.heard) > greedyCycles*p.cycle {
		return &noTurn
	}
	c := s.course
	for n := s.ahead; n < s.end && s.start(n)-s.start(s.next) <= horizon; n++ {
		if t := p.turnFrom(c, s.payer().home, n, 0, inRAM); t.toRead() {
			paced, shareTime := s.epoch.Add(p.pacedStart(s, t)-p.lead(t)), p.shareTime(s, t)
			return &upcoming{turn: t, paced: paced, shareTime: shareTime, soonest: paced.Add(-shareTime - margin)}
		}
	}
	return &noTurn
}

var noTurn upcoming

// Short returns how many streams had less than they need at the last Plan.
func (p *Planner) Short() int { return p.lacking }

// CycleLength returns how long a device takes to give every stream one turn.
func (p *Planner) CycleLength(d *Device) time.Duration {
	return seconds(p.cycle.Seconds() * max(p.use(d, d.booked), 0))
}
