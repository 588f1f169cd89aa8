package sched

import (
	"cmp"
	"time"
)

const (
	// guestShare is the part of a device's time that reads with no share get
	// whatever the load. It is less than what booking leaves free.
	guestShare = 0.025
	// guestPatience is how long they wait for more, if viewers have time to lend.
	guestPatience = 3 * time.Second
)

// pick returns the read to start next, and whether it counts against a share.
// A stream's clocks may have moved on since its read was queued, so each
// candidate is checked against them, and put back if it has lost its place.
func (d *Device) pick(now time.Time) (r *Read, withinShare bool) {
	urgent := d.mostUrgent(now)
	if guest, _ := d.queues[guestQueue].top(); guest != nil && d.owesGuest(guest, now) {
		return guest, false
	}
	if urgent != nil {
		return urgent, true
	}
	for spare := &d.queues[spareQueue]; ; {
		r, rank := spare.top()
		if !r.rank().After(rank) {
			return r, false
		}
		spare.add(r, r.rank())
	}
}

// mostUrgent returns the read within a share that has the earliest deadline. A
// start may be late where play may not, so it yields to a deadline that is near.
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
	if near := now.Add(margin + 2*d.cost(starting.Bytes)); playing.paced.Before(later(starting.paced, near)) {
		return playing
	}
	return starting
}

// owesGuest reports whether the guest who has waited longest goes before all.
func (d *Device) owesGuest(guest *Read, now time.Time) bool {
	waited, cost := now.Sub(d.guestsSince), d.cost(guest.Bytes)
	if guestShare*waited.Seconds() >= cost.Seconds() {
		return true
	}
	if waited < guestPatience {
		return false
	}
	// Viewers have time to lend if the guest and all that is due fit before the
	// first deadline.
	due := &d.queues[dueQueue]
	for _, r := range due.reads {
		cost += d.cost(r.Bytes)
	}
	first, deadline := due.top()
	return first == nil || deadline.After(now.Add(cost+margin))
}
