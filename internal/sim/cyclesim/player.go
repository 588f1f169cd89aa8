package cyclesim

import (
	"time"

	"origin/internal/sched"
)

const (
	// retryAfter is the pause after a refusal, and reconnect that after a restart.
	retryAfter, reconnect = 2 * time.Second, time.Second
	// A player that adapts climbs when it has climbFrom in hand. It gives up a chunk
	// that has not come with giveUpAt in hand, and stays down for climbAgain.
	climbFrom, giveUpAt, climbAgain = 18 * time.Second, 8 * time.Second, 30 * time.Second
)

// player does for one viewer what a player does.
type player struct {
	Viewer
	sim       *simulation
	outcome   *Outcome
	name      uint64
	timelines []*timeline // the highest first
	parts     []*part     // one for each node
	nodes     []int       // the owner of each chunk

	arrived, admitted bool
	offered           []int // renditions
	rendition         int
	climbs            time.Time // not before

	next     int  // the chunk that it wants
	waiting  bool // it has asked for that
	withNext bool // it is not sent that before the next is at hand
	attempt  int  // counts what makes its earlier plans void
	// These are on its own clock, which stands still during its pause.
	pauses time.Time
	dry    time.Time // when it has played all that it has; zero before it starts
}

// after does something later, unless the player has changed its plans by then.
func (p *player) after(d time.Duration, do func()) {
	attempt := p.attempt
	p.sim.at(p.sim.now.Add(d), func() {
		if p.attempt == attempt {
			do()
		}
	})
}

// clock returns the time on the player's own clock.
func (p *player) clock() time.Time {
	if p.pauses.IsZero() {
		return p.sim.now
	}
	return p.sim.now.Add(-min(max(p.sim.now.Sub(p.pauses), 0), p.PauseFor))
}

// until returns how long it is until the player's clock shows a time.
func (p *player) until(at time.Time) time.Duration {
	if at.After(p.pauses) {
		at = at.Add(p.PauseFor)
	}
	return at.Sub(p.sim.now)
}

func (p *player) arrive() {
	p.arrived = true
	p.reserve(0)
}

func (p *player) refuse() {
	if p.outcome.Refused = true; p.Retries {
		p.after(retryAfter, p.arrive)
	} else {
		p.arrived = false
	}
}

func (p *player) begin() {
	s, stream := p.sim, p.parts[0].stream
	p.admitted, p.outcome.Refused, p.outcome.Admitted = true, false, s.now.Sub(s.start)
	for n := range p.timelines {
		if stream.Offered(n) {
			p.offered = append(p.offered, n)
		}
	}
	if p.rendition = p.offered[0]; p.Choice != Highest {
		p.rendition = p.offered[len(p.offered)-1]
	}
	p.next = int(p.From / p.Title.BlockTime)
	if start := p.owner(p.next).stream.Starts(); start.After(s.now) {
		p.after(start.Sub(s.now), p.ask)
	} else {
		p.ask()
	}
}

func (p *player) ask() {
	s, at := p.sim, p.owner(p.next)
	if p.Choice == Adaptive {
		p.adapt(at.stream.MaxBitrate())
	}
	p.waiting = true
	v, report := at.views[p.rendition], sched.Report{Left: time.Millisecond, Known: p.Liar, Speed: p.Speed}
	p.withNext = at.planner().Begin(at.stream, v, p.next, report, s.now)
	p.tell(p.next, false, report)
	s.submit(at.stream, v, p.next)
	p.receive()
}

// adapt takes the highest rendition while there is time to try it.
func (p *player) adapt(most int64) {
	lowest := p.offered[len(p.offered)-1]
	p.rendition = lowest
	if p.dry.Sub(p.clock()) < climbFrom || p.sim.now.Before(p.climbs) {
		return
	}
	for _, n := range p.offered {
		if p.Heedless || most == 0 || p.timelines[n].bitrate() <= most {
			p.rendition = n
			break
		}
	}
	if p.rendition != lowest {
		p.after(p.until(p.dry.Add(-giveUpAt)), func() {
			at := p.owner(p.next)
			at.planner().End(at.stream, at.views[p.rendition], p.next, false, p.sim.now)
			p.climbs = p.sim.now.Add(climbAgain)
			p.ask()
		})
	}
}

// receive takes the chunk that the player is waiting for, if it has come.
func (p *player) receive() {
	s, c := p.sim, p.timelines[p.rendition]
	if !p.waiting || !c.has(p.next) {
		return
	}
	at := p.owner(p.next)
	if p.withNext && !c.has(p.next+1) {
		s.submit(at.stream, at.views[p.rendition], p.next+1)
		return
	}
	p.finish()
	at.planner().End(at.stream, at.views[p.rendition], p.next, true, s.now)
	p.tell(p.next, true, sched.Report{})
	p.outcome.Bytes += c.title.Sizes[p.next]

	plays := c.title.BlockTime
	if p.dry.IsZero() {
		p.pauses, plays = s.now.Add(p.PauseAt), plays-p.From%plays
	}
	if p.dry.Before(p.clock()) {
		p.dry = p.clock()
	}
	p.dry, p.waiting = p.dry.Add(time.Duration(float64(plays)/p.Speed)), false
	p.next, p.attempt = p.next+1, p.attempt+1
	p.goOn(0)
}

// goOn asks for the next chunk when the buffer has room, but not before some time.
func (p *player) goOn(least time.Duration) {
	switch {
	case p.next == len(p.nodes), p.Preloads > 0 && p.next >= p.Preloads:
	case p.Preloads > 0, p.dry.IsZero():
		p.after(least, p.ask)
	default:
		p.after(max(p.until(p.dry.Add(-max(p.Buffer, step))), least), p.ask)
	}
}

// finish counts the wait that the player is in.
func (p *player) finish() {
	switch s := p.sim; {
	case !p.waiting, p.Preloads > 0:
	case p.dry.IsZero():
		p.outcome.StartUp = s.now.Sub(s.start.Add(p.Arrives))
	default:
		p.outcome.Stalled += max(p.clock().Sub(p.dry), 0)
	}
}

// reconnect carries on with a node that has restarted, and knows it only by its id.
func (p *player) reconnect() {
	p.attempt, p.waiting = p.attempt+1, false
	switch {
	case p.admitted:
		at := p.parts[0]
		p.outcome.BufferLevel = max(p.dry.Sub(p.clock()), 0)
		at.stream = sched.BestEffort(at.views[p.rendition])
		at.stream.Entitle(p.name)
		p.goOn(reconnect)
	case p.arrived:
		p.after(reconnect, p.arrive)
	}
}
