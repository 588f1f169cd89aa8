package sched

import (
	"time"

	"origin/internal/chunks"
)

const (
	// returnTime is how long after a restart room is kept for those who were playing.
	// It is less than the default patience, so that newcomers can be held until it
	// is known whether anyone comes back.
	returnTime = 5500 * time.Millisecond
	// stragglerTime is how long it is kept once some have. A player asks again
	// within a chunk's time, or within 8 s if its request has failed.
	stragglerTime = 15 * time.Second
)

// maxBases bounds Knowledge.Bases.
const maxBases = 10_000

// Knowledge is what a device is worth remembering by across a restart.
type Knowledge struct {
	Bandwidth float64 // as learned, in bytes a second; 0 if it is set or only guessed
	Playing   float64 // the bytes a second that viewers who are playing need of it
	// Bases are those of viewers of ladders, by name. Without them, one who had
	// climbed would come back with a claim to the higher rendition.
	Bases map[uint64]Base
}

// Base is the rendition that a viewer has a reservation for: its mean rate, and what it
// needs of a device, both in bytes a second.
type Base struct{ Rate, Need float64 }

// returning is demand that is expected back.
type returning struct {
	demand       demand
	since, until time.Time
}

func (r returning) at(now time.Time) demand {
	if now.After(r.until) {
		return demand{}
	}
	return r.demand
}

// Recall tells a new planner what was known of its link before a restart. The bandwidth
// takes the place of the guess, and is no more relied on.
func (p *Planner) Recall(d *Device, k Knowledge, now time.Time) {
	if d.learns() && k.Bandwidth > 0 {
		d.meter.bandwidth, d.meter.limited = k.Bandwidth, true
	}
	d.returning = returning{demand: demand{bytes: k.Playing}, since: now, until: now.Add(returnTime)}
	p.link, p.bases = d, k.Bases
}

// Knowledge returns what Recall takes.
func (p *Planner) Knowledge(d *Device, now time.Time) (k Knowledge) {
	if d.learns() && d.meter.bandwidth != d.Guess {
		k.Bandwidth = d.meter.bandwidth
	}
	k.Playing = d.returning.at(now).bytes
	for _, s := range p.flows {
		sh := s.reservationOf(d)
		if sh == nil || !s.started || s.finished() {
			continue
		}
		if s.requests > 0 || now.Sub(s.heard) < preloadSilence {
			k.Playing += sh.needed.bytes
		}
		if s.hasChoice && s.name != 0 && len(k.Bases) < maxBases {
			if k.Bases == nil {
				k.Bases = map[uint64]Base{}
			}
			k.Bases[s.name] = Base{Rate: s.baseRate, Need: sh.needed.bytes}
		}
	}
	return k
}

// readmit enrols a viewer whose reservation has lapsed, or was lost in a restart.
func (p *Planner) readmit(s *Flow, now time.Time) {
	if s.climbed = rate(s.timeline) > s.baseRate; s.floor == nil || !s.climbed {
		s.decide()
	}
	p.enrol(s)
	if base, known := p.bases[s.name]; known {
		delete(p.bases, s.name)
		if s.hasChoice = true; base.Rate < s.baseRate {
			s.base, s.baseRate, s.climbed = chunks.Stream{}, base.Rate, true
			s.floor = []reservation{{device: p.link, needed: demand{bytes: base.Need}, part: 1}}
		}
	}
	p.reserve(s, p.model.reroute(s, now), now)
	for _, sh := range s.reservations {
		r := &sh.device.returning
		r.demand, r.until = r.at(now).minus(sh.needed).max(demand{}), r.since.Add(stragglerTime)
	}
}
