package sched

import (
	"slices"
	"time"
)

const (
	// pacingSlack is how much time a paced device may make up after a late timer.
	pacingSlack = 20 * time.Millisecond
	// A read within a reservation does not wait for one that is muchLarger.
	muchLarger = 4
)

// A priority is what a read is started as. Reads are not interrupted, so one that
// must not wait for those of a lower priority starts beside them.
type priority int8

const (
	background priority = iota // no request waits for it
	bestEffort
	withinReservation
)

// Submit queues a read. Call Dispatch next.
func (d *Device) Submit(r *Read, now time.Time) {
	d.queues[spareQueue].add(r, r.rank())
	switch queue := &d.queues[bestEffortQueue]; {
	case r.reservationTime > 0:
		d.queues[earlyQueue].add(r, r.due())
	case r.priority == bestEffort:
		if queue.Len() == 0 {
			d.bestEffortSince = now
		}
		queue.add(r, earlier(r.paced, now))
	}
}

// Dispatch starts the reads that the device has room for. It returns when it
// must be called again even if nothing happens, or zero.
//
// It starts only as many as keep the device busy. The others wait here, where a
// more urgent one can still pass them.
func (d *Device) Dispatch(now time.Time) (again time.Time) {
	for d.queues[spareQueue].Len() > 0 && len(d.running) < maxReads {
		r, as, wait := d.pick(now)
		if r == nil {
			return wait
		}
		d.start(r, as, now)
	}
	return time.Time{}
}

func (d *Device) start(r *Read, as priority, now time.Time) {
	if r.places[bestEffortQueue].index > 0 {
		d.bestEffortSince = now
	}
	d.dequeue(r)
	r.priority, r.granted, r.moved = as, now, now
	r.charge(now)
	d.granted(r, now)
	if !d.learns() {
		d.freeAt = later(d.freeAt, now.Add(-pacingSlack)).Add(d.cost(r.Bytes))
		if as == withinReservation {
			d.dueFreeAt = later(d.dueFreeAt, now.Add(-pacingSlack)).Add(d.cost(r.Bytes))
		}
	}
	d.meter.advance(d.running, now)
	d.running = append(d.running, r)
	r.Start()
}

// roomFor reports whether a read can start with a given priority. If it cannot
// for the pacing alone, it also returns when it can.
func (d *Device) roomFor(r *Read, as priority, now time.Time) (ok bool, again time.Time) {
	freeAt := d.freeAt
	if as == withinReservation {
		freeAt = d.dueFreeAt
	}
	if freeAt.After(now) {
		return false, freeAt
	}
	if d.wouldDelay(r, as, now) {
		d.meter.waited = now
		return false, time.Time{}
	}
	var reads int
	var bytes int64
	for _, other := range d.running {
		left := max(other.Bytes-other.got, 0)
		if passed := other.priority < as || as == withinReservation && left > muchLarger*r.Bytes; !passed && !d.meter.hung(other, now) {
			reads, bytes = reads+1, bytes+left
		}
	}
	if ok = d.meter.hasRoom(reads, bytes); !ok {
		d.meter.hold(now)
	}
	return ok, time.Time{}
}

// wouldDelay reports whether starting r could make a more urgent read late, or slower
// than its reservation. Those under way divide a full link evenly, which may be too
// little for a large one.
func (d *Device) wouldDelay(r *Read, as priority, now time.Time) bool {
	if !d.learns() || !d.Overlaps || !d.meter.isFull(d.running, now) {
		return false
	}
	if as == withinReservation && !r.Deadline.IsZero() && r.paced.Before(now.Add(margin)) {
		return false // it cannot wait either
	}
	each := d.meter.recentRate() / float64(len(d.running)+1)
	return slices.ContainsFunc(d.running, func(other *Read) bool {
		if other.reservationTime == 0 || d.meter.hung(other, now) {
			return false
		}
		ends := now.Add(seconds(float64(other.Bytes-other.got) / each))
		late := ends.Add(margin / 2).After(other.paced.Add(d.slowdown(other.Bytes) / 2))
		if other.priority > as {
			return late || ends.After(other.granted.Add(other.reservationTime))
		}
		return late && !other.Deadline.IsZero() && other.paced.Before(r.paced)
	})
}

func (d *Device) dequeue(r *Read) {
	for kind := range d.queues {
		d.queues[kind].remove(r)
	}
}

// Progress notes that a read has received more bytes.
func (d *Device) Progress(r *Read, bytes int64, now time.Time) {
	d.meter.advance(d.running, now)
	if r.got == 0 && (d.Overlaps || len(d.running) == 1) {
		d.meter.answered(now.Sub(r.granted))
	}
	d.meter.received(bytes, now)
	r.got, r.moved = r.got+bytes, now
}

// Done ends a read, or withdraws one that is still waiting. Call Dispatch next.
func (d *Device) Done(r *Read, now time.Time) {
	d.dequeue(r)
	i := slices.Index(d.running, r)
	if i < 0 {
		return
	}
	d.meter.advance(d.running, now)
	d.running = slices.Delete(d.running, i, i+1)
	var took time.Duration
	if r.got > 0 {
		took = d.cost(r.got)
		if r.flow != nil {
			r.flow.fetched = true
		}
	} else if r.charged > 0 { // another read had claimed its chunks
		r.ledBy.reservationClock = r.ledBy.reservationClock.Add(-r.charged)
	}
	d.busy += took
	if !d.learns() {
		d.freeAt = d.freeAt.Add(took - d.cost(r.Bytes))
		if r.priority == withinReservation {
			d.dueFreeAt = d.dueFreeAt.Add(took - d.cost(r.Bytes))
		}
	}
}
