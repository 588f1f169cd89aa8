package sched

import (
	"cmp"
	"slices"
	"time"
)

// A stream's home is the device that it reads wherever it has a choice: a disk
// with a copy or, if all of those are full, the archive. With no home it reads
// each run from Place.Device.

// starvedBelow is the part of its need under which a stream seeks another home.
const starvedBelow = 0.8

// from returns the place as a stream with a given home reads it.
func (at Place) from(home *Device) Place {
	switch {
	case home == nil || !at.Cached:
	case home == at.Archive:
		at.Device, at.Bytes = home, at.SourceBytes
	case slices.Contains(at.Copies, home):
		at.Device = home
	}
	return at
}

// homes returns the choices that a place offers, the best first.
func (p *Planner) homes(at Place) []*Device {
	homes := []*Device{nil}
	if len(at.Copies) > 0 {
		homes = slices.SortedStableFunc(slices.Values(at.Copies), p.lessBusy)
	}
	if at.Archive != nil {
		homes = append(homes, at.Archive)
	}
	return homes
}

// lessBusy orders devices by the time that viewers need of them. The later terms
// tell apart those whose limit is not known, and those that only guests read.
func (p *Planner) lessBusy(a, b *Device) int {
	return cmp.Or(
		cmp.Compare(p.use(a, a.needed), p.use(b, b.needed)),
		cmp.Compare(a.needed.bytes, b.needed.bytes),
		cmp.Compare(a.reads(), b.reads()))
}

// route gives a stream the best home that has room, and returns its shares. If
// there is none it returns the shares of the best, and the device that is full.
func (p *Planner) route(s *Stream, now time.Time) (shares []share, full *Device) {
	if s.leader != nil || s.next == s.course.Runs() {
		return nil, nil
	}
	homes := p.homes(s.nextPlace())
	for i, home := range homes {
		s.home = home
		wanted := p.needs(s, now)
		d := p.tooFull(s, wanted)
		if d == nil {
			return wanted, nil
		}
		if i == 0 {
			shares, full = wanted, d
		}
	}
	s.home = homes[0]
	return shares, full
}

// tooFull returns a device on which the shares would not fit in place of those
// that the stream has, or nil.
func (p *Planner) tooFull(s *Stream, shares []share) *Device {
	for _, sh := range shares {
		taken := sh.device.needed
		if old := s.shareOf(sh.device); old != nil {
			taken = taken.minus(old.needed)
		}
		if !p.fits(sh.device, taken, sh.needed) {
			return sh.device
		}
	}
	return nil
}

// reroute returns a stream's shares as they should be now. It stays at a home
// that feeds it, except at the archive, which it leaves once a disk has room.
func (p *Planner) reroute(s *Stream, now time.Time) []share {
	if s.next == s.course.Runs() {
		return nil
	}
	at, was := s.nextPlace(), s.home
	if settled := slices.Contains(at.Copies, was) || was == nil && len(at.Copies) == 0; settled && !s.starved() {
		return p.needs(s, now)
	}
	shares, full := p.route(s, now)
	if full != nil && was != nil && was != s.home && at.from(was).Device == was {
		s.home = was // what it has booked there is better than nothing
		return p.needs(s, now)
	}
	return shares
}

func (s *Stream) starved() bool {
	var needed, booked float64
	for _, sh := range s.shares {
		needed, booked = needed+sh.needed.bytes, booked+sh.booked.bytes
	}
	return booked < starvedBelow*needed
}

// homeFor returns the home for a read that starts at run first. A guest has
// booked none, and takes the least busy copy each time.
func (p *Planner) homeFor(s *Stream, c Course, first int) *Device {
	if !s.enrolled {
		return p.homes(c.Locate(first))[0]
	}
	return s.payer().home
}
