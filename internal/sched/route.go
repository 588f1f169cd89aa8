package sched

import (
	"cmp"
	"slices"
	"time"
)

// A flow's replica is the device that it reads wherever it has a choice: a disk
// with a copy or, if all of those are full, the archive. With none it reads
// each chunk from Place.Device.

// starvedBelow is the part of its need under which a flow seeks another replica.
const starvedBelow = 0.8

// from returns the place as a flow with a given replica reads it.
func (at Place) from(replica *Device) Place {
	switch {
	case replica == nil || !at.Cached:
	case replica == at.Archive:
		at.Device, at.Bytes = replica, at.SourceBytes
	case slices.Contains(at.Copies, replica):
		at.Device = replica
	}
	return at
}

// replicas returns the choices that a place offers, the best first.
func (m *model) replicas(at Place) []*Device {
	replicas := []*Device{nil}
	if len(at.Copies) > 0 {
		replicas = slices.SortedStableFunc(slices.Values(at.Copies), m.lessBusy)
	}
	if at.Archive != nil {
		replicas = append(replicas, at.Archive)
	}
	return replicas
}

// Busyness is what decides which disk with a copy a viewer is sent to.
type Busyness struct {
	Use   float64 // the part of its time that viewers need
	Bytes float64 // that they need in a second, for a disk whose limit is not known
	Reads int     // waiting or under way, for one that only best-effort readers read
}

// Compare orders disks, the least busy first. Of equals, a viewer takes the first.
func (a Busyness) Compare(b Busyness) int {
	return cmp.Or(cmp.Compare(a.Use, b.Use), cmp.Compare(a.Bytes, b.Bytes), cmp.Compare(a.Reads, b.Reads))
}

func (m *model) lessBusy(a, b *Device) int {
	of := func(d *Device) Busyness { return Busyness{m.use(d, d.needed), d.needed.bytes, d.reads()} }
	return of(a).Compare(of(b))
}

// route gives a flow the best replica for whose reservations nothing is lacking, and
// returns them. If there is none, it does so for the best of those that lack least.
func (m *model) route(s *Flow, now time.Time, lacks func(reservation) lack) (reservations []reservation, least lack) {
	if s.leader != nil || s.finished() {
		return nil, lack{}
	}
	var best *Device
	for i, replica := range m.replicas(s.nextPlace()) {
		s.replica = replica
		wanted, worst := m.needs(s, now), lack{}
		for _, sh := range wanted {
			if l := lacks(sh); l.room > worst.room {
				worst = l
			}
		}
		if worst.room == enough {
			return wanted, worst
		}
		if i == 0 || worst.room < least.room {
			best, reservations, least = replica, wanted, worst
		}
	}
	s.replica = best
	return reservations, least
}

// inPlace returns what is lacking for a reservation in place of the one that a flow has.
func (m *model) inPlace(s *Flow, sh reservation) lack {
	taken := sh.device.needed
	if old := s.reservationOf(sh.device); old != nil {
		taken = taken.minus(old.needed)
	}
	if m.fits(sh.device, taken, sh.needed, 1) {
		return lack{}
	}
	return lack{room: none}
}

// reroute returns a flow's reservations as they should be now. It stays at a replica
// that feeds it, except at the archive, which it leaves once a disk has room.
func (m *model) reroute(s *Flow, now time.Time) []reservation {
	if s.finished() {
		return nil
	}
	at, was := s.nextPlace(), s.replica
	if settled := slices.Contains(at.Copies, was) || was == nil && len(at.Copies) == 0; settled && !s.starved() {
		return m.needs(s, now)
	}
	reservations, l := m.route(s, now, func(sh reservation) lack { return m.inPlace(s, sh) })
	if l.room != enough && was != nil && was != s.replica && at.from(was).Device == was {
		s.replica = was // what it has reserved there is better than nothing
		return m.needs(s, now)
	}
	return reservations
}

func (s *Flow) starved() bool {
	var needed, reserved float64
	for _, sh := range s.reservations {
		needed, reserved = needed+sh.needed.bytes, reserved+sh.reserved.bytes
	}
	return reserved < starvedBelow*needed
}

// replicaFor returns the replica for a read that starts at chunk first. A best-effort
// reader has reserved none, and takes the least busy copy each time.
func (m *model) replicaFor(s *Flow, c Timeline, first int) *Device {
	if !s.viewer().enrolled {
		return m.replicas(c.Locate(first))[0]
	}
	return s.ledBy().replica
}
