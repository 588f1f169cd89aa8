package sched

import (
	"time"

	"origin/internal/chunks"
)

const (
	// margin is how much sooner than strictly needed a turn falls due. It covers
	// latency, reads that are already under way, and error in the deadline.
	margin = 2 * time.Second
	// burstCycles is how far a flow in need may run ahead of its reservation, as it
	// must to start or to seek.
	burstCycles = 2
	// bestEffortCycles is how much buffer viewers may build before a best-effort reader's turn.
	bestEffortCycles = 3
	// shortestReservation is how many times its play time a read may take at the rate of
	// a reservation that falls short. Beyond that it goes by spare capacity alone.
	shortestReservation = 4
	// maxLead caps how far off a deadline counts as, so that waiting brings
	// every read to the front in the end.
	maxLead = time.Minute
)

// Read is one request for a device's time.
type Read struct {
	Device     *Device
	First, End int // the chunks that it covers, if it is a flow's
	Bytes      int64
	// Spill is set if it reads the archive because the disks that have it are full.
	Spill bool
	// Slice is set if it is a background read that can go on from wherever it ends.
	Slice bool
	// Deadline is when a playing viewer needs it, or zero.
	Deadline time.Time
	// Start is called when the device grants it. Device.Done must follow.
	Start func()

	flow            *Flow
	ledBy           *Flow // whose reservation it counts against
	timeline        chunks.Stream
	paced           time.Time     // the deadline, brought forward to spread a peak
	urgent          time.Time     // from then on it may draw on the flow's burst
	reservationTime time.Duration // how long it takes at the reserved rate; 0 if none is
	playTime        time.Duration
	burst           time.Duration
	priority        priority // on spare capacity while it waits, and then what it was started as

	places  [queueCount]place
	granted time.Time
	moved   time.Time // when it last made progress
	got     int64
	charged time.Duration // to its leader's reservation
}

// ReadFor returns the read that brings a flow chunk first, and the chunks before
// want if it can. A viewer's read is at least a turn.
func (p *Planner) ReadFor(s *Flow, c Timeline, first, want int, now time.Time) *Read {
	if s.download {
		s.timeline, s.id = c, c.ID()
	}
	if c.ID() != s.id || s.timeline == nil { // it has switched renditions or lapsed meanwhile
		s = BestEffort(c)
	}
	viewer := s.viewer()
	if viewer.id == s.id && first >= viewer.next && first <= viewer.next+parallelChunks {
		s = viewer // the audio has only asked first
	}
	if viewer.renewsAtRead(now) {
		p.reserve(viewer, p.model.reroute(viewer, now), now)
	}
	if p.model.startsShort(s, first) {
		want = max(want, first+2)
	}
	t := p.model.turnFrom(c, p.model.replicaFor(s, c, first), first, want, func(n int, at Place) bool {
		return at.InRAM || at.Elsewhere || n >= want && (!viewer.enrolled || n >= s.end)
	})
	r := &Read{
		Device: t.device, First: t.first, End: t.end, Bytes: t.bytes, Spill: t.spill, priority: bestEffort,
		flow: s, ledBy: s.ledBy(), timeline: c.ID(), playTime: s.start(t.end) - s.start(first), burst: burstCycles * p.model.cycle,
	}

	var wait time.Duration // the longest that a turn waits once it is due
	if r.reservationTime = p.model.reservationTime(s, t); r.ledBy.short && r.reservationTime > shortestReservation*r.playTime {
		r.reservationTime = 0
	}
	if r.reservationTime > 0 {
		wait = p.model.wait(t.device, r.reservationTime)
	}
	switch {
	case s.download && s.spareClock.IsZero():
		r.paced = opening(c.Offset(c.Chunks())-c.Offset(first), now)
		return r
	case s.download:
		r.paced = now
	case s.playing(now) && first >= s.next:
		r.paced = s.epoch.Add(p.model.pacedStart(s, t) - t.device.slowdown(t.bytes))
		if s.entitled {
			r.Deadline = s.deadline(first)
		}
	default:
		// A player that is not playing has no deadline. It is given one
		// that its reservation could nearly meet, and yields to any that is close.
		r.paced = now.Add(wait*2/3 + max(s.start(first)-s.start(s.next), 0))
	}
	r.urgent = r.paced.Add(-wait - margin - p.model.lead(s, t))
	if !s.entitled || r.ledBy.unfunded() {
		r.paced = r.paced.Add(bestEffortCycles * p.model.cycle)
	}
	r.paced = earlier(r.paced, now.Add(maxLead))
	return r
}

// renewsAtRead reports whether a flow's reservations are to be brought up to date before
// its next read. One that has left a window keeps them for the next Plan to hand over.
func (s *Flow) renewsAtRead(now time.Time) bool {
	return s.enrolled && s.stale && now.Sub(s.reservedAt) >= renewAfter && (!s.jumped || !s.inWindow)
}

// Background returns a read that no viewer is playing, such as indexing. It goes after
// all others unless someone is waiting for it, when it is like a best-effort reader's.
func (p *Planner) Background(d *Device, bytes int64, awaited bool, now time.Time) *Read {
	if awaited {
		return &Read{Device: d, Bytes: bytes, paced: now.Add(bestEffortCycles * p.model.cycle), priority: bestEffort}
	}
	return &Read{Device: d, Bytes: bytes, paced: now.Add(2 * maxLead), priority: background}
}

// due returns when the read comes within its flow's reservation.
func (r *Read) due() time.Time {
	clock := r.ledBy.reservationClock
	return earlier(clock, later(r.urgent, clock.Add(-r.burst)))
}

// rank orders the reads that compete for spare capacity.
func (r *Read) rank() time.Time {
	if r.flow == nil {
		return r.paced
	}
	return later(r.paced, r.flow.spareClock)
}

// charge notes in its flow that a read has been granted.
func (r *Read) charge(now time.Time) {
	s := r.flow
	if s == nil {
		return
	}
	if r.timeline == s.id && r.First <= s.ahead && s.ahead < r.End {
		s.ahead, s.upcoming = r.End, nil
	}
	s.spareClock = earlier(later(s.spareClock, now).Add(r.playTime), now.Add(maxLead))
	if r.priority != withinReservation {
		return
	}
	if r.charged = r.reservationTime; !r.ledBy.short {
		// A title that is nearly all cached reserves next to nothing. The limit
		// keeps one read at that rate from holding up the next.
		r.charged = min(r.charged, 2*r.playTime)
	}
	r.ledBy.reservationClock = later(r.ledBy.reservationClock, now).Add(r.charged)
}
