package sched

import (
	"slices"
	"time"
)

// maxStreams bounds the streams that are enrolled.
const maxStreams = 100_000

// FullError refuses a viewer.
type FullError struct {
	Cause string // the Kind of the device that is full, "egress" or "viewers"
}

func (e *FullError) Error() string {
	return "the origin is full (" + e.Cause + "), and those who are playing go first"
}

// Admit lets a new viewer of a course into a window, or else books its share of
// every device that it needs, or else returns a *FullError. Streams that are
// already waiting for room go first.
func (p *Planner) Admit(c Course, now time.Time) (*Stream, error) {
	if len(p.streams) >= maxStreams {
		return nil, &FullError{Cause: "viewers"}
	}
	if p.egress > 0 && p.egressBooked+egressOf(c) > p.egress {
		return nil, &FullError{Cause: "egress"}
	}
	s := &Stream{course: c, entitled: true, heard: now}
	s.follow(p.windowFor(c))
	s.inWindow = s.leader != nil

	shortest := p.shortestBlock
	p.shortestBlock = min(shortest, blockTime(c))
	shares, full := p.route(s, now)
	if full == nil {
		s.starts, full = s.phase(now)
		s.heard = s.starts
	}
	if full != nil {
		p.shortestBlock = shortest
		return nil, &FullError{Cause: full.Kind}
	}
	p.enrol(s)
	p.book(s, shares, now)
	return s, nil
}

// fits reports whether the continuity inequality holds with more demand. Both
// sides are divided by the cycle, which makes it a sum of shares of time.
func (p *Planner) fits(d *Device, taken, more demand) bool {
	// A learned bandwidth can only be corrected by reads, so someone must get in.
	if taken.bytes < 1 {
		return d.learns() || p.use(d, more) <= d.ceiling()
	}
	// A read cannot be interrupted, so where one turn is a large part of the cycle
	// more must be left free.
	return p.peakUse(d, taken.plus(more)) <= min(d.ceiling(), 1-p.use(d, more)/3)
}

func (p *Planner) enrol(s *Stream) {
	s.enrolled, s.stale = true, true
	p.streams = append(p.streams, s)
	p.join(s)
}

// book replaces a stream's shares. It keeps what the stream had booked, as far
// as that is still needed, and adds what there is room for.
func (p *Planner) book(s *Stream, shares []share, now time.Time) {
	for i := range shares {
		sh := &shares[i]
		if old := s.shareOf(sh.device); old != nil {
			sh.booked = old.booked.min(sh.needed)
			old.booked = old.booked.minus(sh.booked)
		}
		sh.device.needed = sh.device.needed.plus(sh.needed)
	}
	for _, old := range s.shares {
		d := old.device
		d.needed = d.needed.minus(old.needed).plus(old.booked)
		if old.booked != (demand{}) {
			p.owed = append(p.owed, debt{device: d, demand: old.booked, until: s.shareClock})
		}
	}
	p.egressBooked -= s.egress
	if s.egress = 0; s.enrolled && s.next < s.course.Runs() {
		s.egress = egressOf(s.course)
	}
	p.egressBooked += s.egress
	s.shares, s.bookedAt, s.stale, s.upcoming = shares, now, false, nil
	p.topUp(s)
}

// debt is a part of a share that its stream no longer needs, but has already
// had the use of: a turn that is served early borrows the time of the others,
// and they get it back only if no newcomer takes the share at once.
type debt struct {
	device *Device
	demand demand
	until  time.Time
}

// repay frees the shares whose time has passed.
func (p *Planner) repay(now time.Time) {
	p.owed = slices.DeleteFunc(p.owed, func(o debt) bool {
		if o.until.After(now) {
			return false
		}
		o.device.needed, o.device.booked = o.device.needed.minus(o.demand), o.device.booked.minus(o.demand)
		return true
	})
}

// topUp books what a stream still lacks, wherever there is room.
func (p *Planner) topUp(s *Stream) {
	s.short = false
	for i := range s.shares {
		sh := &s.shares[i]
		if lack := sh.needed.minus(sh.booked); lack != (demand{}) && p.fits(sh.device, sh.device.booked, lack) {
			sh.device.booked, sh.booked = sh.device.booked.plus(lack), sh.needed
		}
		s.short = s.short || sh.booked != sh.needed
	}
}
