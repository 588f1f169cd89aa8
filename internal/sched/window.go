package sched

import (
	"cmp"
	"slices"
	"time"

	"origin/internal/chunks"
)

// Viewers who are close together in a title form a window (Chen and Tu). The
// first leads: it alone reserves devices. The others follow, and find in memory
// what was read for it. Each follower reserves the gap to the viewer before it
// against the budget of memory instead.

// Gaps may take these fractions of the memory: joinFraction for a viewer to
// become a follower, and stayFraction for it to remain one as the gaps drift.
// The rest is for reads under way.
const (
	joinFraction = 0.65
	stayFraction = 0.85
)

// sharing keeps who watches what, and the memory that their windows take.
type sharing struct {
	memory             int64
	audiences          map[chunks.Stream]*audience
	shared             []*audience // those with more than one member
	gaps               gaps
	windows, followers int
}

// audience is the enrolled flows of one timeline.
type audience struct {
	id      chunks.Stream
	members []*Flow // as of the last Plan the farthest first, then those who came since
	shared  bool    // it is in sharing.shared
	short   bool    // a member lacks its reservation
}

// gaps counts the bytes between followers and those before them. A gap on disk
// is left to the page cache, and is assumed to have as much room as RAM does.
type gaps struct{ inRAM, onDisk int64 }

func (sh *sharing) join(s *Flow) {
	a := sh.audiences[s.id]
	if a == nil {
		a = &audience{id: s.id}
		sh.audiences[a.id] = a
	}
	if a.members = append(a.members, s); len(a.members) > 1 && !a.shared {
		a.shared, sh.shared = true, append(sh.shared, a)
	}
	s.audience = a
}

// leave takes flows out of their audiences, going through each only once.
func (sh *sharing) leave(flows ...*Flow) {
	left := map[*audience]bool{}
	for _, s := range flows {
		left[s.audience], s.audience = true, nil
	}
	for a := range left {
		a.members = slices.DeleteFunc(a.members, func(s *Flow) bool { return s.audience == nil })
		if len(a.members) == 0 {
			delete(sh.audiences, a.id)
		}
	}
}

// Follows reports whether the flow is fed from a window. Unlike all else here
// it may be called at any time.
func (s *Flow) Follows() bool { return s.follows.Load() }

func (s *Flow) follow(leader *Flow) {
	s.leader = leader
	s.follows.Store(leader != nil)
	if s.audio != nil {
		s.audio.follows.Store(leader != nil)
	}
}

// ledBy returns the flow whose reservation feeds s.
func (s *Flow) ledBy() *Flow { return cmp.Or(s.viewer().leader, s.viewer()) }

// canLead reports whether what is read for s would go on feeding another flow.
func (s *Flow) canLead(other *Flow) bool {
	return !s.undecided && (!s.climbed || other.climbed) && s.speed >= other.speed && s.end >= other.end
}

// hasWindow reports whether a new viewer could join a window, and reserves nothing.
func (sh *sharing) hasWindow(s *Flow) bool {
	before := sh.gaps
	leader := sh.windowFor(s)
	sh.gaps = before
	return leader != nil
}

// windowFor returns the leader of a window that a new viewer can join, and reserves
// its gap. It returns nil if there is none.
func (sh *sharing) windowFor(s *Flow) *Flow {
	a := sh.audiences[s.id]
	// A newcomer is taken to start where its playlist does. If others have not,
	// and now lack a reservation, that is no longer a safe bet.
	if a == nil || a.short {
		return nil
	}
	var nearest *Flow
	for _, other := range slices.Backward(a.members) {
		if other.next >= s.next && (nearest == nil || other.next < nearest.next) && other.ledBy().canLead(s) {
			if nearest = other; other.next == s.next {
				break
			}
		}
	}
	if nearest == nil {
		return nil
	}
	if leader := nearest.ledBy(); !leader.short && !leader.jumped && sh.bridge(s, nearest.next, joinFraction) {
		return leader
	}
	return nil
}

// bridge reserves the chunks from a flow's next up to another as a gap, if all are in
// memory and there is room.
func (sh *sharing) bridge(s *Flow, to int, fraction float64) bool {
	c, limit, sum := s.timeline, int64(fraction*float64(sh.memory)), sh.gaps
	for n := s.next; n < to; n++ {
		switch at, size := c.Locate(n), s.withAudio(c.Offset(n+1)-c.Offset(n)); {
		case at.Elsewhere:
		case at.Cached && sum.onDisk+size <= limit:
			sum.onDisk += size
		case at.InRAM && sum.inRAM+size <= limit:
			sum.inRAM += size
		default:
			return false
		}
	}
	sh.gaps = sum
	return sh.memory > 0
}

// link is a viewer who could follow the one before it.
type link struct {
	flow  *Flow
	to    int // the position of the one before
	bytes int64
}

// formWindows decides afresh who follows whom, and sets each Flow.led.
// Followers keep their place before others get one, and small gaps go first.
func (sh *sharing) formWindows() {
	sh.shared = slices.DeleteFunc(sh.shared, func(a *audience) bool {
		a.shared, a.short = len(a.members) > 1, false
		return !a.shared
	})
	var links []link
	for _, a := range sh.shared {
		slices.SortStableFunc(a.members, func(x, y *Flow) int { return y.next - x.next })
		for i, s := range a.members[1:] {
			to := a.members[i].next
			if bytes := s.timeline.Offset(to) - s.timeline.Offset(s.next); bytes == 0 && sh.memory > 0 {
				s.led = s
			} else if bytes <= sh.memory {
				links = append(links, link{flow: s, to: to, bytes: bytes})
			}
		}
	}
	slices.SortFunc(links, func(x, y link) int { return cmp.Compare(x.bytes, y.bytes) })
	sh.gaps = gaps{}
	for _, l := range links {
		// A leader whom a follower has just passed is still in its window.
		if s := l.flow; s.inWindow && sh.bridge(s, l.to, stayFraction) {
			s.led = s
		}
	}
	for _, l := range links {
		if s := l.flow; !s.inWindow && sh.bridge(s, l.to, joinFraction) {
			s.led = s
		}
	}
	sh.chooseLeaders()
}

// chooseLeaders gives each flow that is linked to the one before it the first of
// their chain for a leader. One whom that cannot feed starts a window of its own.
func (sh *sharing) chooseLeaders() {
	sh.windows, sh.followers = 0, 0
	for _, a := range sh.shared {
		var leader *Flow
		for i, s := range a.members {
			if s.led == nil || !leader.canLead(s) {
				s.led, leader = nil, s
				continue
			}
			s.led = leader
			if sh.followers++; a.members[i-1] == leader {
				sh.windows++
			}
		}
	}
}

// changeLeaders puts what formWindows has decided into effect. A reservation belongs
// to its window: if the leader has gone, jumped away or been passed, the viewer
// who is now first takes the reservation over, so that the window never goes unfed.
func (p *Planner) changeLeaders(now time.Time) {
	for _, s := range p.flows {
		if old := s.leader; old != nil && s.led == nil {
			if (!old.enrolled || old.jumped || old.led != nil) && !s.climbed && len(s.reservations) <= len(old.reservations) {
				old.handOver(s)
			}
			s.follow(nil)
			s.stale, s.reservedAt = true, time.Time{}
		}
	}
	for _, s := range p.flows {
		if s.led != nil && s.led != s.leader {
			if unfed := len(s.led.reservations) == 0 || s.led.short; unfed && s.leader == nil && !s.short && !s.climbed {
				s.handOver(s.led)
			}
			if s.leader == nil {
				p.reserve(s, nil, now)
			}
			s.follow(s.led)
		}
		s.inWindow, s.jumped = s.led != nil, false
	}
	for _, s := range p.flows {
		if s.led != nil {
			s.led.inWindow = true
		}
	}
}

// handOver swaps two flows' reservations, and has both worked out again.
func (s *Flow) handOver(heir *Flow) {
	s.recall()
	heir.recall()
	s.reservations, heir.reservations = heir.reservations, s.reservations
	s.short, heir.short = heir.short, s.short
	s.replica, heir.replica = heir.replica, s.replica
	s.reservationClock, heir.reservationClock = heir.reservationClock, s.reservationClock
	s.stale, heir.stale = true, true
}

// Window describes viewers who share their reads.
type Window struct {
	Timeline Timeline
	// Positions are the play times up to which each has been sent the title, the
	// leader's first. Bytes lie between the first and the last.
	Positions []time.Duration
	Bytes     int64
}

// Windows lists the windows.
func (p *Planner) Windows() []Window { return p.sharing.list() }

func (sh *sharing) list() (windows []Window) {
	for _, a := range sh.shared {
		members := map[*Flow][]int{}
		for _, s := range a.members {
			members[s.ledBy()] = append(members[s.ledBy()], s.next)
		}
		for _, s := range a.members {
			if at := members[s]; len(at) > 1 {
				slices.Sort(at)
				w := Window{Timeline: s.timeline, Bytes: s.timeline.Offset(at[len(at)-1]) - s.timeline.Offset(at[0])}
				for _, n := range slices.Backward(at) {
					w.Positions = append(w.Positions, s.timeline.Start(n))
				}
				windows = append(windows, w)
			}
		}
	}
	return windows
}
