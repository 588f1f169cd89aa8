package sched

import (
	"time"

	"origin/internal/runs"
)

const (
	// margin is how much sooner than strictly needed a turn falls due. It covers
	// latency, reads that are already under way, and error in the deadline.
	margin = 2 * time.Second
	// burstCycles is how far a stream in need may run ahead of its share, as it
	// must to start or to seek.
	burstCycles = 2
	// guestCycles is how much buffer viewers may build before a guest's turn.
	guestCycles = 2
	// maxLead caps how far off a deadline counts as, so that waiting brings
	// every read to the front in the end.
	maxLead = time.Minute
)

// Read is one request for a device's time.
type Read struct {
	Device     *Device
	First, End int // the runs that it covers, if it is a stream's
	Bytes      int64
	// Detour is set if it reads the archive because the disks that have it are full.
	Detour bool
	// Deadline is when a playing viewer needs it, or zero.
	Deadline time.Time
	// Start is called when the device grants it. Device.Done must follow.
	Start func()

	stream    *Stream
	payer     *Stream // whose share it counts against
	course    runs.Stream
	paced     time.Time     // the deadline, brought forward to spread a peak
	urgent    time.Time     // from then on it may draw on the stream's burst
	shareTime time.Duration // how long it takes at the booked rate; 0 if none is
	playTime  time.Duration
	burst     time.Duration
	unawaited bool // it is a chore that no request waits for
	continues bool // it goes on with an open request, so it has no seek

	places  [queueCount]place
	granted time.Time
	moved   time.Time // when it last made progress
	got     int64
	flowing bool
}

// ReadFor returns the read that brings a stream run first, and the runs before
// want if it can. A viewer's read is at least a turn.
func (p *Planner) ReadFor(s *Stream, c Course, first, want int, now time.Time) *Read {
	if c.ID() != s.course.ID() { // another of its requests has switched renditions meanwhile
		s = Guest(c)
	}
	if s.enrolled && s.stale && now.Sub(s.bookedAt) >= rebookAfter {
		p.book(s, p.reroute(s, now), now)
	}
	t := p.turnFrom(c, p.homeFor(s, c, first), first, want, func(n int, at Place) bool {
		return at.InRAM || at.Elsewhere || !s.enrolled && n >= want
	})
	r := &Read{
		Device: t.device, First: t.first, End: t.end, Bytes: t.bytes, Detour: t.detour,
		stream: s, payer: s.payer(), course: c.ID(), playTime: c.Start(t.end) - c.Start(first), burst: burstCycles * p.cycle,
	}

	var wait time.Duration // the longest that a turn waits once it is due
	if r.shareTime = p.shareTime(s, t); r.shareTime > 0 {
		wait = p.wait(t.device, r.shareTime)
	}
	switch {
	case s.playing(now) && first >= s.next:
		r.paced = s.epoch.Add(p.pacedStart(s, t))
		if s.entitled {
			r.Deadline = s.deadline(first)
		}
	default:
		// A player that is not playing has no deadline. It is given one
		// that its share could nearly meet, and yields to any that is close.
		r.paced = now.Add(wait*2/3 + max(c.Start(first)-c.Start(s.next), 0))
	}
	r.urgent = r.paced.Add(-wait - margin)
	if !s.entitled {
		r.paced = r.paced.Add(guestCycles * p.cycle)
	}
	r.paced = earlier(r.paced, now.Add(maxLead))
	return r
}

// Chore returns a read that no viewer is playing, such as indexing. It goes
// after all others unless someone is waiting for it, when it is like a guest's.
func (p *Planner) Chore(d *Device, bytes int64, awaited bool, now time.Time) *Read {
	lead := 2 * maxLead
	if awaited {
		lead = guestCycles * p.cycle
	}
	return &Read{Device: d, Bytes: bytes, paced: now.Add(lead), unawaited: !awaited}
}

// due returns when the read comes within its stream's share.
func (r *Read) due() time.Time {
	clock := r.payer.shareClock
	return earlier(clock, later(r.urgent, clock.Add(-r.burst)))
}

// rank orders the reads that compete for spare capacity.
func (r *Read) rank() time.Time {
	if r.stream == nil {
		return r.paced
	}
	return later(r.paced, r.stream.spareClock)
}

// charge notes in its stream that a read has been granted.
func (r *Read) charge(withinShare bool, now time.Time) {
	s := r.stream
	if s == nil {
		return
	}
	if r.course == s.course.ID() && r.First <= s.ahead && s.ahead < r.End {
		s.ahead, s.upcoming = r.End, nil
	}
	s.spareClock = earlier(later(s.spareClock, now).Add(r.playTime), now.Add(maxLead))
	if withinShare {
		// A title that is nearly all cached books next to nothing. The limit
		// keeps one read at that rate from holding up the next.
		r.payer.shareClock = later(r.payer.shareClock, now).Add(min(r.shareTime, 2*r.playTime))
	}
}
