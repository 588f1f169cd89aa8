package sched

import (
	"slices"
	"time"
)

// reservation is a flow's part of one device. What is reserved never exceeds what is
// needed, and falls short of it only while the device has no room.
type reservation struct {
	device           *Device
	needed, reserved demand
	extra            demand  // what a flow that has climbed needs beyond that
	part             float64 // of the flow, if it is striped over disks or nodes; else 1
}

func reservationOn(reservations []reservation, d *Device) *reservation {
	for i := range reservations {
		if reservations[i].device == d {
			return &reservations[i]
		}
	}
	return nil
}

func (p *Planner) enrol(s *Flow) {
	s.enrolled, s.stale = true, true
	s.live.Store(true)
	p.flows = append(p.flows, s)
	p.sharing.join(s)
}

// reserve replaces a flow's reservations. It keeps what the flow had reserved, as far
// as that is still needed, and adds what there is room for.
func (p *Planner) reserve(s *Flow, reservations []reservation, now time.Time) {
	s.recall()
	reservations = s.bound(reservations)
	for i := range reservations {
		sh := &reservations[i]
		if old := s.reservationOf(sh.device); old != nil {
			sh.reserved = old.reserved.min(sh.needed)
			old.reserved = old.reserved.minus(sh.reserved)
		}
		sh.device.needed = sh.device.needed.plus(sh.needed)
	}
	for _, old := range s.reservations {
		d := old.device
		d.needed = d.needed.minus(old.needed)
		if old.reserved != (demand{}) && s.reservationClock.After(now) {
			d.needed = d.needed.plus(old.reserved)
			p.owed = append(p.owed, debt{device: d, demand: old.reserved, until: s.reservationClock})
		} else {
			d.reserved = d.reserved.minus(old.reserved)
		}
	}
	p.egressReserved -= s.egress
	if s.egress = 0; s.enrolled && !s.finished() {
		s.egress = s.speed * (max(egressOf(s.timeline), s.mostEgress) + s.audioEgress())
	}
	p.egressReserved += s.egress
	s.reservations, s.reservedAt, s.stale, s.upcoming = reservations, now, false, nil
	p.model.topUp(s, now)
	p.model.lend(s, now)
}

// unreserve frees all that a flow has, except what it has had the use of.
func (p *Planner) unreserve(s *Flow, now time.Time) {
	s.decide()
	p.reserve(s, nil, now)
}

// debt is a part of a reservation that its flow no longer needs, but has already
// had the use of: a turn that is served early borrows the time of the others,
// and they get it back only if no newcomer takes the reservation at once.
type debt struct {
	device *Device
	demand demand
	until  time.Time
}

// repay frees the reservations whose time has passed.
func (p *Planner) repay(now time.Time) {
	p.owed = slices.DeleteFunc(p.owed, func(o debt) bool {
		if o.until.After(now) {
			return false
		}
		o.device.needed, o.device.reserved = o.device.needed.minus(o.demand), o.device.reserved.minus(o.demand)
		return true
	})
}

// topUp reserves what a flow still lacks, wherever there is room. One who has been
// let in may have the part of a device that is left free for error in learning it.
// One who is away reserves nothing, so that those who are playing can.
func (m *model) topUp(s *Flow, now time.Time) {
	s.short = false
	for i := range s.reservations {
		sh := &s.reservations[i]
		lack, d := sh.needed.minus(sh.reserved), sh.device
		if lack != (demand{}) && !s.away(now) && m.fits(d, d.reserved, lack, SetCeiling/d.ceiling()) {
			d.reserved, sh.reserved = d.reserved.plus(lack), sh.needed
		}
		s.short = s.short || sh.reserved != sh.needed
	}
}

// shed takes their reservations from the latest viewers of a device that has been found
// to carry less than is reserved. They will stall, but the others need not.
func (p *Planner) shed(found func(*Device) bool) {
	for _, s := range slices.Backward(p.flows) {
		for i := range s.reservations {
			sh := &s.reservations[i]
			if d := sh.device; found(d) && !s.inWindow && p.model.use(d, d.reserved) > 1 {
				d.reserved, sh.reserved = d.reserved.minus(sh.reserved), demand{}
				s.short, s.upcoming = true, nil
			}
		}
	}
}
