package sched

import (
	"cmp"
	"slices"
	"time"
)

const (
	// bestEffortShare is the part of a device's time that reads with no reservation get
	// whatever the load. It is less than what admission leaves free.
	bestEffortShare = 0.025
	// bestEffortTimeout is how long they wait for more, if viewers have time to lend.
	bestEffortTimeout = 3 * time.Second
	// lookedAt is how many reads from the top of a queue are checked before one passes them.
	lookedAt = 64
	// SmallRead is the bytes of a read that no viewer will notice.
	SmallRead = 256 << 10
)

// pick returns the read to start next, and its priority. If none can start, it
// returns when to look again, or zero.
func (d *Device) pick(now time.Time) (r *Read, as priority, again time.Time) {
	urgent := d.mostUrgent(now)
	if first, _ := d.queues[bestEffortQueue].top(); first != nil && d.owesBestEffort(first, now) {
		return first, bestEffort, time.Time{}
	}
	if r, as = urgent, withinReservation; r == nil {
		r = d.firstInRank()
		as = r.priority
	}
	if ok, again := d.roomFor(r, as, now); !ok {
		return nil, 0, again
	}
	return r, as, time.Time{}
}

// firstInRank returns the read that has the best claim to spare capacity. A
// flow's clocks may have moved on since its read was queued, so each candidate
// is checked against them, and put back if it has lost its place.
func (d *Device) firstInRank() *Read {
	for spare := &d.queues[spareQueue]; ; {
		r, rank := spare.top()
		if !r.rank().After(rank) {
			return r
		}
		spare.add(r, r.rank())
	}
}

// mostUrgent returns the read within a reservation that has the earliest deadline. A
// start may be late where play may not, so it yields unless all that is due could
// follow it in time.
func (d *Device) mostUrgent(now time.Time) *Read {
	early := &d.queues[earlyQueue]
	for r, at := early.top(); r != nil && !at.After(now); r, at = early.top() {
		early.remove(r)
		if r.Deadline.IsZero() {
			d.queues[startQueue].add(r, r.paced)
		} else {
			d.queues[dueQueue].add(r, r.paced)
		}
	}
	stillDue := func(q *queue) *Read {
		r, _ := q.top()
		for ; r != nil && r.due().After(now); r, _ = q.top() {
			q.remove(r)
			early.add(r, r.due())
		}
		return r
	}
	playing, starting := stillDue(&d.queues[dueQueue]), stillDue(&d.queues[startQueue])
	if starting == nil || playing == nil {
		return cmp.Or(playing, starting)
	}
	// A paced device takes its reads one by one, so there each is on time if it starts so.
	lends := !d.learns() && !playing.paced.Before(now.Add(margin+2*d.cost(starting.Bytes))) || d.canLend(starting, now)
	if playing.paced.Before(starting.paced) || !lends {
		return playing
	}
	return starting
}

// owesBestEffort reports whether the first of the best-effort readers goes before all.
// A small read then starts at once, and a large one as soon as a viewer's could.
func (d *Device) owesBestEffort(first *Read, now time.Time) bool {
	waited := now.Sub(d.bestEffortSince)
	earned := d.recentRate() > 0 && bestEffortShare*waited.Seconds() >= d.timeFor(first.Bytes).Seconds()
	if earned && first.Bytes <= SmallRead {
		return true
	}
	if !earned && (waited < bestEffortTimeout || !d.canLend(first, now)) {
		return false
	}
	if slices.ContainsFunc(d.running, func(r *Read) bool { return r.reservationTime == 0 && r.Bytes > SmallRead && !d.meter.hung(r, now) }) {
		return false // best-effort readers have their part of the device already
	}
	ok, _ := d.roomFor(first, withinReservation, now)
	return ok
}

// canLend reports whether the reads that are due would all still be in time, by
// their deadlines, if another went first.
func (d *Device) canLend(r *Read, now time.Time) bool {
	bytes := r.Bytes
	for _, other := range d.running {
		bytes += max(other.Bytes-other.got, 0)
	}
	due := slices.Clone(d.queues[dueQueue].reads[:min(d.queues[dueQueue].Len(), lookedAt)])
	spare := margin / 2
	if r.reservationTime == 0 { // it is not paid back, so those that fall due later count too
		spare = margin
		due = append(due, d.queues[earlyQueue].reads[:min(d.queues[earlyQueue].Len(), lookedAt)]...)
		due = append(due, d.running...)
	}
	slices.SortFunc(due, func(a, b *Read) int { return a.paced.Compare(b.paced) })
	for _, other := range due {
		if other.granted.IsZero() {
			bytes += other.Bytes
		}
		if other.reservationTime > 0 && !other.Deadline.IsZero() && now.Add(d.timeFor(bytes)+spare).After(other.paced) {
			return false
		}
	}
	return true
}
