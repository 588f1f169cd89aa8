package sched

import (
	"slices"
	"time"
)

const (
	// SetCeiling is the fraction of a device's time that may be booked. The rest
	// is for guests and error, and there is more error in a learned bandwidth.
	SetCeiling     = 0.97
	learnedCeiling = 0.86

	// maxReads bounds the reads under way on one device.
	maxReads = 256
	// pacingSlack is how much time a paced device may make up after a late timer.
	pacingSlack = 20 * time.Millisecond
)

// Spec describes a device.
type Spec struct {
	Kind string // "archive" or "disk"
	Name string
	// Bandwidth is in bytes a second, and is also a ceiling. If it is 0 it is
	// learned, and Guess stands in until then; a Guess of 0 means no limit.
	Bandwidth, Guess float64
	// Seek is the time to a read's first byte. If it is 0 it is learned.
	Seek time.Duration
	// Overlaps is set if the device goes on transferring while a read waits for
	// its first byte, as a network does and a disk's head does not.
	Overlaps bool
	// Striped is set on disks that titles go round, a run on each.
	Striped bool
}

// Device is something with finite read capacity, and the reads that wait for it.
type Device struct {
	Spec
	needed, booked demand // summed over the streams' shares

	queues      [queueCount]queue
	running     []*Read
	meter       meter
	timetable   timetable
	freeAt      time.Time     // when a paced device has had time for all it has granted
	guestsSince time.Time     // since when guests have waited without a grant
	busy        time.Duration // the time that finished reads should have taken
}

// NewDevice returns an idle device.
func NewDevice(spec Spec) *Device {
	d := &Device{Spec: spec, meter: newMeter(spec)}
	for kind := range d.queues {
		d.queues[kind].kind = kind
	}
	return d
}

func (d *Device) learns() bool { return d.Bandwidth == 0 }

// reads returns how many are waiting or under way.
func (d *Device) reads() int { return d.queues[spareQueue].Len() + len(d.running) }

func (d *Device) ceiling() float64 {
	if d.learns() {
		return learnedCeiling
	}
	return SetCeiling
}

// rate returns the bandwidth as set or learned, or 0 if there is no known limit.
func (d *Device) rate() float64 {
	if d.learns() {
		return d.meter.bandwidth
	}
	return d.Bandwidth
}

func (d *Device) latency() time.Duration {
	if d.Seek > 0 {
		return d.Seek
	}
	return d.meter.latency
}

// use returns the fraction of the device's time that a demand takes.
func (d *Device) use(of demand) float64 {
	if d.rate() == 0 {
		return 0
	}
	seek := d.latency().Seconds()
	if d.Overlaps {
		seek /= maxReads
	}
	return of.bytes/d.rate() + of.seeks*seek
}

// cost returns the device's time for one read.
func (d *Device) cost(bytes int64) time.Duration {
	return seconds(d.use(demand{bytes: float64(bytes), seeks: 1}))
}

// Submit queues a read. Call Dispatch next.
func (d *Device) Submit(r *Read, now time.Time) {
	d.queues[spareQueue].add(r, r.rank())
	switch guests := &d.queues[guestQueue]; {
	case r.shareTime > 0:
		d.queues[earlyQueue].add(r, r.due())
	case !r.unawaited:
		if guests.Len() == 0 {
			d.guestsSince = now
		}
		guests.add(r, now)
	}
}

// Dispatch starts the reads that the device has room for. It returns when it
// must be called again even if nothing happens, or zero.
//
// Reads are not interrupted, so it starts only as many as keep the device busy.
// The others wait here, where a more urgent one can still pass them.
func (d *Device) Dispatch(now time.Time) (again time.Time) {
	for d.queues[spareQueue].Len() > 0 {
		if d.freeAt.After(now) {
			return d.freeAt
		}
		if !d.hasRoom(now) {
			d.meter.held = true
			return time.Time{}
		}
		r, withinShare := d.pick(now)
		if r.places[guestQueue].index > 0 {
			d.guestsSince = now
		}
		d.dequeue(r)
		r.charge(withinShare, now)
		d.granted(r, now)
		r.granted, r.moved = now, now
		if !d.learns() {
			d.freeAt = later(d.freeAt, now.Add(-pacingSlack)).Add(d.cost(r.Bytes))
		}
		d.meter.advance(d.running, now)
		r.flowing = r.continues
		d.running = append(d.running, r)
		r.Start()
	}
	return time.Time{}
}

// hasRoom reports whether the reads under way are too few to fill the device.
// One that has hung does not count.
func (d *Device) hasRoom(now time.Time) bool {
	if len(d.running) >= maxReads {
		return false
	}
	var reads int
	var bytes int64
	for _, r := range d.running {
		if !d.meter.hung(r, now) {
			reads, bytes = reads+1, bytes+max(r.Bytes-r.got, 0)
		}
	}
	return d.meter.hasRoom(reads, bytes)
}

func (d *Device) dequeue(r *Read) {
	for kind := range d.queues {
		d.queues[kind].remove(r)
	}
}

// Progress notes that a read has received more bytes.
func (d *Device) Progress(r *Read, bytes int64, now time.Time) {
	d.meter.advance(d.running, now)
	if r.flowing {
		d.meter.received(bytes)
	} else if d.Overlaps || len(d.running) == 1 {
		d.meter.answered(now.Sub(r.granted))
	}
	r.got, r.moved, r.flowing = r.got+bytes, now, true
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
	}
	d.busy += took
	if !d.learns() {
		d.freeAt = d.freeAt.Add(took - d.cost(r.Bytes))
	}
}
