package sched

import "time"

const (
	// SetCeiling is the fraction of a device's time that may be reserved. The rest
	// is for best-effort readers and error, and there is more error in a learned bandwidth.
	SetCeiling     = 0.97
	learnedCeiling = 0.86

	// maxReads bounds the reads under way on one device.
	maxReads = 256
)

// Spec describes a device.
type Spec struct {
	Kind string // "archive" or "disk"
	Name string
	// Bandwidth is in bytes a second, and is also a ceiling. If it is 0 it is
	// learned, and Guess stands in until then. A device with no Guess is taken to
	// have no limit. One with a Guess must show room for the viewers it is to feed.
	Bandwidth, Guess float64
	// Seek is the time to a read's first byte. If it is 0 it is learned.
	Seek time.Duration
	// Overlaps is set if the device goes on transferring while a read waits for
	// its first byte, as a network does and a disk's head does not.
	Overlaps bool
	// Striped is set on disks that titles go round, a chunk on each.
	Striped bool
}

// Device is something with finite read capacity, and the reads that wait for it.
type Device struct {
	Spec
	needed, reserved demand // summed over the flows' reservations
	lent             demand // to flows that have climbed past their reservations
	undecided        int    // flows with a reservation here for a rendition they may not choose
	returning        returning
	surge            surge

	queues          [queueCount]queue
	running         []*Read
	meter           meter
	timetable       timetable
	freeAt          time.Time     // when a paced device has had time for all it has granted
	dueFreeAt       time.Time     // the same, for only the reads within a reservation
	bestEffortSince time.Time     // since when best-effort readers have waited without a grant
	busy            time.Duration // the time that finished reads should have taken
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

// timeFor is cost, but no less than at the rate that reads have just had. The
// bandwidth may still be a guess.
func (d *Device) timeFor(bytes int64) time.Duration {
	if rate := d.recentRate(); rate > 0 {
		return max(d.cost(bytes), seconds(float64(bytes)/rate))
	}
	return d.cost(bytes)
}

// readTime returns how long a read takes on a link whose connections are each much
// slower than it is, and 0 on other devices. It goes by the fastest that reads have
// lately been: those that are slow for sharing a full link gain nothing by an early
// start, and would keep new viewers waiting.
func (d *Device) readTime(bytes int64) time.Duration {
	var fastest float64
	for _, s := range d.meter.samples {
		fastest = max(fastest, s.rate/s.reads)
	}
	if !d.Overlaps || !d.learns() || fastest == 0 || widen*fastest > d.rate() {
		return 0
	}
	return d.latency() + seconds(float64(bytes)/fastest)
}

// slowdown returns how much sooner a read must start because it will share the
// device with others. The margin covers that for all but large ones.
func (d *Device) slowdown(bytes int64) time.Duration {
	if !d.learns() || !d.Overlaps {
		return 0
	}
	return min(max(seconds(d.cost(bytes).Seconds()*d.meter.fewest)-margin/2, 0), 2*margin)
}

// recentRate returns the bandwidth as set, or else what reads have just had. It
// is 0 if there have been too few to tell.
func (d *Device) recentRate() float64 {
	if d.learns() {
		return d.meter.recentRate()
	}
	return d.Bandwidth
}
