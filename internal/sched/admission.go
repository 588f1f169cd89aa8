package sched

import (
	"cmp"
	"slices"
	"time"

	"origin/internal/chunks"
)

const (
	// maxStreams bounds the flows that are enrolled.
	maxStreams = 100_000
	// higherFraction is how much of what may be reserved on a device goes to viewers
	// who could have had a lower rendition. The rest lets more in on the lowest.
	higherFraction = 0.85
)

// FullError refuses a viewer.
type FullError struct {
	Cause string // the Kind of the device that is full, "egress" or "viewers"
}

func (e *FullError) Error() string {
	return "the origin is full (" + e.Cause + "), and those who are playing go first"
}

// Request is what a new viewer wants to play.
type Request struct {
	// Renditions are those that its player may choose from. There is at least one.
	Renditions []Rendition
	// Audio is what it is expected to play beside any of them, or nil.
	Audio Timeline
	// Start and End are a clip's play times. An End of 0 is the title's.
	Start, End time.Duration
	// Name tells the viewer from others, also after a restart. It may be 0.
	Name uint64
	// Speed is its playback rate, or 0 for the normal one.
	Speed float64
	// Asset stands for the key in its URLs.
	Asset chunks.Title
	// URLsSince is when its segments got the URLs that it is given, if those ever change.
	URLsSince time.Time
}

// Rendition is a timeline, and the bits a second that a playlist declares for it.
type Rendition struct {
	Timeline Timeline
	Bitrate  int64
}

// Whole returns the request for all of one timeline.
func Whole(c Timeline) Request { return Request{Renditions: []Rendition{{Timeline: c}}} }

// start puts a new flow where the viewer is to begin.
func (r Request) start(s *Flow, now time.Time) *Flow {
	s.entitled, s.asset = true, r.Asset
	s.heard, s.clip = now, clip{r.Start, r.End}
	s.next, s.end = s.clip.chunks(s.timeline)
	s.ahead, s.called = s.next, s.next
	s.entry = entry{s.id, s.timeline.Start(s.next)}
	s.setSpeed(r.Speed, now)
	return s
}

// option is a rendition as admission has weighed it.
type option struct {
	n            int           // its place in the Request
	flow         *Flow         // the viewer, if it were to play this
	reservations []reservation // what it needs of devices by itself
	window       bool          // it could follow a window instead
	shared       bool          // or share what is kept for a viewer who has not chosen yet
	lack         lack

	// Behind an edge.
	first  int   // the chunk that the viewer starts at; its flow is at the frontier
	atEdge bool  // it needs no pull of its own
	joins  *Flow // the pull that it depends on then, if any
}

// lack is the first thing that keeps an option from being offered.
type lack struct {
	room     room
	cause    string
	device   *Device // nil unless that is the cause
	demand   demand
	fraction float64 // as for roomOn
	higher   bool    // it has to fit beside the loans too
}

// roomNow returns the room that there is now for what was lacking.
func (p *Planner) roomNow(l lack, now time.Time) room {
	if l.device == nil {
		if len(p.flows) >= maxStreams || p.egress > 0 && p.egressReserved+l.demand.bytes > l.fraction*p.egress {
			return none
		}
		return enough
	}
	return p.model.roomFor(l, now)
}

// roomFor is roomOn for a lack of some device.
func (m *model) roomFor(l lack, now time.Time) room {
	taken := l.device.needed
	if l.higher {
		taken = taken.plus(l.device.lent)
	}
	return m.roomOn(l.device, taken, l.demand, l.fraction, now)
}

// Admit lets a new viewer of a timeline in at once, or returns a *FullError.
func (p *Planner) Admit(c Timeline, now time.Time) (*Flow, error) {
	r := Whole(c)
	return p.letIn(r, p.weigh(r, now), now)
}

// weigh returns a request's options, the lowest rate first. Flows that are
// already waiting for room go before any of them.
func (p *Planner) weigh(r Request, now time.Time) []option {
	options := make([]option, len(r.Renditions))
	for i, rendition := range r.Renditions {
		s := r.start(BestEffort(rendition.Timeline), now)
		if s.name = r.Name; r.Audio != nil {
			s.Pair(r.start(Audio(r.Audio), now))
		}
		p.edge.visit(s.asset, s.timeline, r.URLsSince, now)
		options[i] = option{n: i, flow: s, first: s.next}
	}
	slices.SortStableFunc(options, func(a, b option) int { return cmp.Compare(rate(a.flow.timeline), rate(b.flow.timeline)) })

	shortest, higher := p.model.shortestBlock, false
	for i := range options {
		o := &options[i]
		p.model.shortestBlock = min(shortest, blockTime(o.flow.timeline))
		p.weighOption(o, r, higher, now)
		higher = higher || o.lack.room == enough
	}
	p.model.shortestBlock = shortest
	return options
}

// weighOption finds out what an option lacks. higher is set if a lower one is to be had.
func (p *Planner) weighOption(o *option, r Request, higher bool, now time.Time) {
	if o.atEdge = p.edgeServes(o, now); o.atEdge {
		return
	}
	s, only := o.flow, len(r.Renditions) == 1
	whole := lack{cause: "egress", demand: demand{bytes: s.speed * (egressOf(s.timeline) + s.audioEgress())}, fraction: 1}
	if higher && p.egressReserved >= 1 {
		whole.fraction = higherFraction
	}
	if len(p.flows) >= maxStreams {
		whole.cause = "viewers"
	}
	whole.room = p.roomNow(whole, now)
	o.window = p.sharing.hasWindow(s)
	if o.shared = !o.window && p.sharesChoice(s); !o.window || !only {
		o.reservations, o.lack = p.model.routeNew(s, higher, only, now)
	}
	if whole.room != enough || o.window || o.shared {
		o.lack = whole
	}
}

// routeNew is route for a viewer who has not been promised anything yet.
func (m *model) routeNew(s *Flow, higher, only bool, now time.Time) ([]reservation, lack) {
	return m.route(s, now, func(sh reservation) lack {
		d := sh.device
		l := lack{cause: d.Kind, device: d, demand: sh.needed, fraction: 1, higher: higher}
		if higher {
			l.fraction = higherFraction
		}
		l.room = m.roomFor(l, now)
		// The first viewer of an idle link need not wait to see what it carries,
		// unless there is a choice to make or a reason to doubt.
		if only && l.room == unsure && d.needed.plus(d.returning.at(now)).bytes < 1 && m.fitsBeside(d, demand{}, sh.needed, 1) {
			l.room = enough
		}
		return l
	})
}

// admit enrols a viewer with the options that lack nothing: in a window if it can,
// and with reservations that cover whichever of the others it takes.
func (p *Planner) admit(r Request, options []option, now time.Time) (*Flow, error) {
	var chosen *option
	var floor []reservation
	var count int
	var egress float64
	offered := make([]bool, len(options))
	for i := range options {
		o := &options[i]
		if o.lack.room != enough || o.atEdge {
			continue
		}
		if offered[o.n], count = true, count+1; !o.window && !o.shared {
			floor = covering(floor, o.reservations)
		}
		if egress = egressOf(o.flow.timeline); chosen == nil || o.window || !chosen.window {
			chosen = o
		}
	}
	if chosen == nil {
		return nil, &FullError{Cause: options[0].lack.cause}
	}

	s, reservations := chosen.flow, slices.Clone(chosen.reservations)
	if chosen.window {
		s.follow(p.sharing.windowFor(s))
		s.inWindow, s.replica, reservations = true, nil, nil
	}
	var crowded *Device
	if s.starts, crowded = s.phase(now); crowded != nil {
		return nil, &FullError{Cause: crowded.Kind}
	}
	s.heard, p.model.shortestBlock = s.starts, min(p.model.shortestBlock, blockTime(s.timeline))
	s.decide()
	if count > 1 || chosen.shared {
		p.leaveChoice(s, options, floor)
		reservations = nil
	}
	if len(options) > 1 {
		s.hasChoice, s.offered, s.mostEgress = true, offered, egress
		for _, o := range options {
			s.rungs = append(s.rungs, rung{bitrate: r.Renditions[o.n].Bitrate, rate: rate(o.flow.timeline), reservations: o.reservations})
		}
	}
	p.enrol(s)
	p.reserve(s, reservations, now)
	return s, nil
}
