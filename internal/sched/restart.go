package sched

import "time"

const (
	// returnTime is how long after a restart room is kept for those who were playing.
	// It is less than the default patience, so that newcomers can be held until it
	// is known whether anyone comes back.
	returnTime = 5500 * time.Millisecond
	// stragglerTime is how long it is kept once some have. A player asks again
	// within a run's time, or within 8 s if its request has failed.
	stragglerTime = 15 * time.Second
)

// Knowledge is what a device is worth remembering by across a restart.
type Knowledge struct {
	Bandwidth float64 // as learned, in bytes a second; 0 if it is set or only guessed
	Playing   float64 // the bytes a second that viewers who are playing need of it
}

// returning is demand that is expected back.
type returning struct {
	demand demand
	since, until  time.Time
}

func (r returning) at(now time.Time) demand {
	if now.After(r.until) {
		return demand{}
	}
	return r.demand
}

// Recall tells an unused device what was known before a restart. The bandwidth
// takes the place of the guess, and is no more relied on.
func (d *Device) Recall(k Knowledge, now time.Time) {
	if d.learns() && k.Bandwidth > 0 {
		d.meter.bandwidth = k.Bandwidth
	}
	d.returning = returning{demand: demand{bytes: k.Playing}, since: now, until: now.Add(returnTime)}
}

// Knowledge returns what Recall takes.
func (p *Planner) Knowledge(d *Device, now time.Time) (k Knowledge) {
	if d.learns() && d.meter.bandwidth != d.Guess {
		k.Bandwidth = d.meter.bandwidth
	}
	k.Playing = d.returning.at(now).bytes
	for _, s := range p.streams {
		if sh := s.shareOf(d); sh != nil && s.started && (s.requests > 0 || now.Sub(s.heard) < preloadSilence) {
			if k.Playing += sh.needed.bytes; s.lent {
				k.Playing += sh.extra.bytes
			}
		}
	}
	return k
}

// welcomeBack counts a stream's shares as demand that has returned.
func (s *Stream) welcomeBack(now time.Time) {
	for _, sh := range s.shares {
		r := &sh.device.returning
		r.demand, r.until = r.at(now).minus(sh.needed).max(demand{}), r.since.Add(stragglerTime)
	}
}

// makeWay takes the share of the largest stream that has returned, for a much
// smaller one that lacks its own. More can come back than were let in, since those
// who had climbed are not known as such. Slowing them has them step down again.
func (p *Planner) makeWay(s *Stream, now time.Time) {
	for _, sh := range s.shares {
		if sh.booked == sh.needed {
			continue
		}
		var largest *Stream
		most := 2 * sh.needed.bytes
		for _, other := range p.streams {
			if theirs := other.shareOf(sh.device); other.returned && theirs != nil && theirs.booked.bytes > most {
				largest, most = other, theirs.booked.bytes
			}
		}
		if largest != nil {
			theirs := largest.shareOf(sh.device)
			sh.device.booked, theirs.booked = sh.device.booked.minus(theirs.booked), demand{}
			largest.short, largest.upcoming = true, nil
			p.topUp(s, now)
		}
	}
}
