package sched

import (
	"maps"
	"slices"
	"time"

	"origin/internal/chunks"
)

const (
	// PlanEvery is how often Plan should be called.
	PlanEvery = 600 * time.Millisecond
	// renewAfter is the least time between two reservations of one flow.
	renewAfter = time.Second
	// renewChunks bounds the chunks that one Plan looks at to keep reservations in step
	// with the cache. With many flows, each is just looked at less often.
	renewChunks = 3000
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
	// Edge says that viewers are behind a shared cache, which keeps what it is sent.
	Edge bool
}

// Planner keeps the flows that have been let in, and their reservations.
type Planner struct {
	model   model
	sharing sharing
	edge    *edge // nil unless Settings.Edge

	flows    []*Flow // the enrolled, the longest-standing first
	lacking  int     // those with less than they need
	cursor   int     // the next to renew
	silences Silences
	plans    int // how many have been made

	owed                   []debt
	egress, egressReserved float64

	held         []*Newcomer              // in the order in which they came
	hold, moment time.Duration            // for how long, if there may be room and if there is none
	choices      map[chunks.Stream]choice // by rendition

	link  *Device         // that bases are about
	bases map[uint64]Base // of viewers from before a restart
}

// NewPlanner returns a planner with no flows.
func NewPlanner(s Settings) *Planner {
	p := &Planner{
		model:   model{policy: s.Policy, cycle: s.Cycle, shortestBlock: s.Cycle},
		sharing: sharing{memory: s.Memory, audiences: map[chunks.Stream]*audience{}},
		egress:  s.Egress,
		hold:    min(max(s.Patience, shortestHold), longestHold), moment: s.Patience / 10, choices: map[chunks.Stream]choice{},
	}
	if s.Edge {
		p.edge = &edge{streams: map[urls]*holding{}}
	}
	return p
}

// Plan frees the reservations of viewers who have gone, forms windows, hands room to
// those who lack it, and returns the turns that have fallen due.
func (p *Planner) Plan(now time.Time) (turns []Turn) {
	var gone []*Flow
	p.plans++
	p.edge.expire(now)
	maps.DeleteFunc(p.choices, func(_ chunks.Stream, c choice) bool { return !c.holder.undecided })
	p.flows = slices.DeleteFunc(p.flows, func(s *Flow) bool {
		if !s.undecided {
			p.edge.advance(s, now)
		}
		if s.led = nil; s.lapsed(p.silences, now) {
			s.enrolled, gone = false, append(gone, s)
			s.live.Store(false)
		}
		return !s.enrolled
	})
	p.sharing.leave(gone...)
	p.sharing.formWindows()
	p.changeLeaders(now)
	for _, s := range gone {
		s.follow(nil)
		// The others have had its silence to make up for what it borrowed.
		s.inWindow, s.reservationClock = false, earlier(s.reservationClock, now)
		kept := s.remembered()
		p.unreserve(s, now)
		s.ladder = kept
	}
	for _, s := range gone {
		s.release() // only now, since a video releases its audio, which may have gone too
	}
	p.renew(now)
	p.repay(now)
	p.shed(func(d *Device) bool { return d.learns() && d.meter.isConfirmed(now) })

	p.lacking, p.model.shortestBlock = 0, p.fastest()
	for _, s := range p.flows {
		if s.short {
			if p.model.topUp(s, now); s.short && !s.away(now) {
				p.lacking++
				s.audience.short = s.audience.shared
			}
		}
		if s.climbed {
			p.model.lend(s, now)
		}
		if s.rungs != nil && s.started {
			p.model.advise(s)
		}
		turns = p.model.callTurn(turns, s, now)
		if a := s.otherAudio(); a != nil && !a.enrolled && !s.fills(a) {
			turns = p.model.callTurn(turns, a, now)
		}
	}
	return turns
}

// renew brings reservations up to date: first for flows that have moved, then for
// the others in turn, as what is cached may have changed.
func (p *Planner) renew(now time.Time) {
	p.model.examined = 0
	refresh := func(s *Flow, after time.Duration) {
		if p.model.examined < renewChunks && now.Sub(s.reservedAt) >= after {
			p.reserve(s, p.model.reroute(s, now), now)
		}
	}
	for _, s := range p.flows {
		if s.stale {
			refresh(s, renewAfter)
		}
	}
	for i := 0; i < len(p.flows) && p.model.examined < renewChunks; i++ {
		p.cursor = (p.cursor + 1) % len(p.flows)
		if s := p.flows[p.cursor]; s.leader == nil {
			refresh(s, p.model.cycle/2)
		}
	}
}

func (p *Planner) fastest() time.Duration {
	shortest := p.model.cycle
	if p.model.policy == RoundRobin {
		for _, s := range p.flows {
			shortest = min(shortest, blockTime(s.timeline))
		}
	}
	return shortest
}

// Short returns how many flows had less than they need at the last Plan.
func (p *Planner) Short() int { return p.lacking }

// CycleLength returns how long a device takes to give every flow one turn.
func (p *Planner) CycleLength(d *Device) time.Duration { return p.model.cycleLength(d) }

func (m *model) cycleLength(d *Device) time.Duration {
	return seconds(m.cycle.Seconds() * max(m.use(d, d.reserved), 0))
}
