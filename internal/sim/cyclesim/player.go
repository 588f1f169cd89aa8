package cyclesim

import (
	"time"

	"origin/internal/sched"
)

// player does for one viewer what a player and the read path do between them.
type player struct {
	Viewer
	sim     *simulation
	outcome *Outcome
	course  *course
	parts   []*part // one for each node
	nodes   []int   // the owner of each run

	next    int       // the run that it wants
	waiting bool      // it has asked for that
	dry     time.Time // when it has played all that it has; zero before it starts
	queued  []*sched.Read
}

func (p *player) arrive() {
	s := p.sim
	if !p.book() {
		p.outcome.Refused = true
		return
	}
	if start := p.owner(0).stream.Starts(); start.After(s.now) {
		s.at(start, p.ask)
	} else {
		p.ask()
	}
}

func (p *player) ask() {
	p.waiting = true
	at, report := p.owner(p.next), sched.Report{Left: time.Millisecond, Known: p.Liar}
	at.planner.Begin(at.stream, at, p.next, report, p.sim.now)
	p.tell(p.next, false, report)
	at.submit(p.next)
	p.receive()
}

// submit queues a read from run first on, unless that run has been claimed.
func (at *part) submit(first int) {
	p := at.player
	s, state := p.sim, p.course.state
	if state[first] != unread {
		return
	}
	r := at.planner.ReadFor(at.stream, at, first, first+1, s.now)
	r.Start = func() {
		t := &transfer{read: r}
		end := first
		for ; end < r.End && state[end] == unread; end++ {
			state[end], t.left = arriving, t.left+p.Title.Sizes[end]
		}
		t.done = func() {
			for n := first; n < end; n++ {
				state[n] = inRAM
			}
			p.receive()
		}
		d := s.deviceOf(r)
		d.transfers = append(d.transfers, t)
		s.at(s.now, p.withdraw)
	}
	p.queued = append(p.queued, r)
	r.Device.Submit(r, s.now)
}

// withdraw gives up the reads whose run another read has claimed.
func (p *player) withdraw() {
	var still []*sched.Read
	for _, r := range p.queued {
		if p.course.state[r.First] == unread {
			still = append(still, r)
		} else if !p.sim.running(r) {
			r.Device.Done(r, p.sim.now)
		}
	}
	p.queued = still
}

func (s *simulation) running(r *sched.Read) bool {
	for _, t := range s.deviceOf(r).transfers {
		if t.read == r {
			return true
		}
	}
	return false
}

// receive takes the run that the player is waiting for, if it has come.
func (p *player) receive() {
	s := p.sim
	if !p.waiting || p.course.state[p.next] != inRAM {
		return
	}
	p.finish()
	at := p.owner(p.next)
	at.planner.End(at.stream, at, p.next, true, s.now)
	p.tell(p.next, true, sched.Report{})
	p.outcome.Bytes += p.Title.Sizes[p.next]
	if p.dry.Before(s.now) {
		p.dry = s.now
	}
	p.dry, p.waiting = p.dry.Add(p.Title.BlockTime), false
	if p.next++; p.next < p.course.Runs() {
		s.at(p.dry.Add(-max(p.Buffer, step)), p.ask)
	}
}

// finish counts the wait that the player is in.
func (p *player) finish() {
	switch s := p.sim; {
	case !p.waiting:
	case p.dry.IsZero():
		p.outcome.StartUp = s.now.Sub(s.start.Add(p.Arrives))
	default:
		p.outcome.Stalled += max(s.now.Sub(p.dry), 0)
	}
}
