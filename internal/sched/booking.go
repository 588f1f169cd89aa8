package sched

import (
	"slices"
	"time"
)

// share is a stream's part of one device. What is booked never exceeds what is
// needed, and falls short of it only while the device has no room.
type share struct {
	device         *Device
	needed, booked demand
	extra          demand  // what a stream that has climbed needs beyond that
	part           float64 // of the stream, if it is striped over disks or nodes; else 1
}

func shareOn(shares []share, d *Device) *share {
	for i := range shares {
		if shares[i].device == d {
			return &shares[i]
		}
	}
	return nil
}

func (p *Planner) enrol(s *Stream) {
	s.enrolled, s.stale = true, true
	p.streams = append(p.streams, s)
	p.sharing.join(s)
}

// book replaces a stream's shares. It keeps what the stream had booked, as far
// as that is still needed, and adds what there is room for.
func (p *Planner) book(s *Stream, shares []share, now time.Time) {
	s.recall()
	shares = s.bound(shares)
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
		d.needed = d.needed.minus(old.needed)
		if old.booked != (demand{}) && s.shareClock.After(now) {
			d.needed = d.needed.plus(old.booked)
			p.owed = append(p.owed, debt{device: d, demand: old.booked, until: s.shareClock})
		} else {
			d.booked = d.booked.minus(old.booked)
		}
	}
	p.egressBooked -= s.egress
	if s.egress = 0; s.enrolled && !s.finished() {
		s.egress = s.speed * max(egressOf(s.course), s.mostEgress)
	}
	p.egressBooked += s.egress
	s.shares, s.bookedAt, s.stale, s.upcoming = shares, now, false, nil
	p.model.topUp(s, now)
	p.model.lend(s, now)
}

// unbook frees all that a stream has, except what it has had the use of.
func (p *Planner) unbook(s *Stream, now time.Time) {
	s.decide()
	p.book(s, nil, now)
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

// topUp books what a stream still lacks, wherever there is room. One who has been
// let in may have the part of a device that is left free for error in learning it.
// One who is away books nothing, so that those who are playing can.
func (m *model) topUp(s *Stream, now time.Time) {
	s.short = false
	for i := range s.shares {
		sh := &s.shares[i]
		lack, d := sh.needed.minus(sh.booked), sh.device
		if lack != (demand{}) && !s.away(now) && m.fits(d, d.booked, lack, SetCeiling/d.ceiling()) {
			d.booked, sh.booked = d.booked.plus(lack), sh.needed
		}
		s.short = s.short || sh.booked != sh.needed
	}
}

// shed takes their bookings from the latest viewers of a device that has been found
// to carry less than is booked. They will stall, but the others need not.
func (p *Planner) shed(now time.Time) {
	for _, s := range slices.Backward(p.streams) {
		for i := range s.shares {
			sh := &s.shares[i]
			if d := sh.device; d.learns() && !s.inWindow && p.model.use(d, d.booked) > 1 && d.meter.isConfirmed(now) {
				d.booked, sh.booked = d.booked.minus(sh.booked), demand{}
				s.short, s.upcoming = true, nil
			}
		}
	}
}
