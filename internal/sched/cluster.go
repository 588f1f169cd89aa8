package sched

import (
	"slices"
	"time"
)

// In a cluster every node follows every viewer, and reserves what it is to send
// itself. Chunks that are Place.Elsewhere cost it nothing, and it learns of their
// sending from the nodes that do it, a little late and in any order.

// lateChunks is how far a player may get before the news of it arrives. It fills
// its buffer in less time than that takes.
const lateChunks = 12

// SharedTimeline is a Timeline of which a node sends only a part.
type SharedTimeline interface {
	Timeline
	// Egress returns the bytes that leave this node for each that a viewer plays.
	Egress() float64
}

func egressOf(c Timeline) float64 {
	if shared, ok := c.(SharedTimeline); ok {
		return rate(c) * shared.Egress()
	}
	return rate(c)
}

// Progress notes that another node has been asked for chunk n, or has sent it whole.
func (p *Planner) Progress(s *Flow, c Timeline, n int, whole bool, r Report, now time.Time) {
	if c.ID() != s.id || n >= s.next || n < s.next-lateChunks {
		p.Begin(s, c, n, r, now)
		p.End(s, c, n, whole, now)
		s.relayed = !whole
		return
	}
	// The news has been overtaken. It still shows that the player cannot have
	// played this chunk any sooner.
	if whole && !r.Unshared && p.edge.notes(s) {
		p.edge.sent(s.asset, c, n, now)
	}
	if s.heard, s.upcoming = now, nil; whole {
		s.epoch = later(s.epoch, now.Add(-s.atSpeed(c.Start(n))))
	}
}

// sentElsewhere reports whether a player that asks for chunk n may have come
// straight to it, with no request to this node.
func (p *player) sentElsewhere(n int) bool {
	if n < p.next || n > p.next+lateChunks {
		return false
	}
	for skipped := p.next; skipped < n; skipped++ {
		if !p.timeline.Locate(skipped).Elsewhere {
			return false
		}
	}
	return true
}

// nextPlace returns where the next chunk lies that this node is to send, or else
// the last. The flow must have a chunk left.
func (p *player) nextPlace() Place {
	for n := p.next; ; n++ {
		if at := p.timeline.Locate(n); !at.Elsewhere || n >= p.end-1 {
			return at
		}
	}
}

// Withdraw frees what was reserved for a viewer whom another node has refused. If
// it leads a window, its reservation stays for the next Plan to hand to a follower.
func (p *Planner) Withdraw(s *Flow, now time.Time) {
	if !s.enrolled || s.started || s.Shared() {
		return
	}
	s.entitled, s.heard = false, time.Time{} // the next Plan forgets it
	follows := func(other *Flow) bool { return other.leader == s && other.entitled }
	if s.leader != nil || !slices.ContainsFunc(s.audience.members, follows) {
		s.jumped = true // so that no newcomer follows it meanwhile
		p.unreserve(s, now)
		p.repay(now)
	}
	p.egressReserved, s.egress = p.egressReserved-s.egress, 0
}

// Progress is Planner.Progress.
func (sc *Scheduler) Progress(s *Flow, c Timeline, n int, whole bool, r Report) {
	sc.lockFor(func(time.Time) []Timeline { return s.examinedByBegin(c) })
	defer sc.unlock()
	sc.planner.Progress(s, c, n, whole, r, time.Now())
}

// Withdraw is Planner.Withdraw.
func (sc *Scheduler) Withdraw(s *Flow) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	sc.planner.Withdraw(s, time.Now())
}

// Postpone keeps the reservation of a viewer whose start is put off until some time.
func (sc *Scheduler) Postpone(s *Flow, until time.Time) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	s.heard = later(s.heard, until)
}

// Watching reports whether a viewer still has its place, and something to play.
func (sc *Scheduler) Watching(s *Flow) bool {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	return s.enrolled && s.watching(time.Now())
}

// Hanging reports whether some read of a device has made no progress for long.
func (sc *Scheduler) Hanging(d *Device) bool {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	now := time.Now()
	return slices.ContainsFunc(d.running, func(r *Read) bool { return d.meter.hung(r, now) })
}

// Fullness returns how much of what may be reserved is, on the device or the egress
// that has least left, and for how many viewers.
func (sc *Scheduler) Fullness() (fraction float64, viewers int) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	p := sc.planner
	for d := range sc.timers {
		fraction = max(fraction, p.model.peakUse(d, d.needed)/d.ceiling())
	}
	if p.egress > 0 {
		fraction = max(fraction, p.egressReserved/p.egress)
	}
	return fraction, len(p.flows)
}
