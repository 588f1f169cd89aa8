package sched

import "time"

// room is whether a device can take more. The later values are worse.
type room int8

const (
	enough room = iota
	// unsure means that the next seconds will tell: reads may show that the device
	// carries more, or what is kept for others may turn out not to be wanted.
	unsure
	none
)

// fits reports whether the continuity inequality holds with more demand, on a
// device that is some multiple of what it is taken for. Both sides are divided by
// the cycle, which makes it a sum of fractions of time.
func (m *model) fits(d *Device, taken, more demand, multiple float64) bool {
	// A learned bandwidth can only be corrected by reads, so someone must get in.
	if taken.bytes < 1 && d.learns() {
		return true
	}
	return m.fitsBeside(d, taken, more, multiple)
}

func (m *model) fitsBeside(d *Device, taken, more demand, multiple float64) bool {
	if taken.bytes < 1 {
		return m.use(d, more) <= multiple*d.ceiling()
	}
	// A read cannot be interrupted, so where one turn is a large part of the cycle
	// more must be left free.
	return m.peakUse(d, taken.plus(more)) <= min(multiple*d.ceiling(), multiple-m.use(d, more)/3)
}

// mustProve reports whether a device's bandwidth counts only as far as reads bear
// it out. That is a link's: a guess may be far out, and what was learned an hour or
// a restart ago may no longer hold.
func (d *Device) mustProve() bool { return d.learns() && d.Guess > 0 }

// surge is the demand that a link has been promised in a short time.
type surge struct {
	latest  time.Time
	before  float64 // the bytes a second that were needed when it began
	viewers int
	doubted bool
}

// surgeGap is the pause between viewers that ends a surge.
const surgeGap = time.Second

// letIn notes that a viewer has been given a reservation without a wait. Once a surge has
// added much to the load, what the link showed before it no longer counts: it may
// just have slowed, and a whole crowd would be in before that was seen.
func (d *Device) letIn(sh reservation, now time.Time) {
	s := &d.surge
	if now.Sub(s.latest) > surgeGap {
		*s = surge{before: d.needed.bytes - sh.needed.bytes}
	}
	s.latest, s.viewers = now, s.viewers+1
	if d.mustProve() && !s.doubted && s.viewers > 1 && d.needed.bytes > 1.2*s.before {
		s.doubted, d.meter.confirmed = true, time.Time{}
		d.meter.delivered.lower(0)
	}
}

// roomOn is fits for demand that is to be promised. On a device that others use,
// the total must also stay within a fraction of the ceiling.
func (m *model) roomOn(d *Device, taken, more demand, fraction float64, now time.Time) room {
	fitsIn := func(taken demand, multiple float64) bool {
		return m.fitsBeside(d, taken, more, multiple) &&
			(taken.bytes < 1 || m.peakUse(d, taken.plus(more)) <= fraction*multiple*d.ceiling())
	}
	multiple, doubt := 1.0, d.undecided > 0
	if d.mustProve() && !d.meter.isConfirmed(now) {
		multiple, doubt = min(d.meter.delivered.proven(now)/d.rate(), 1), true
	} else if taken.bytes < 1 && d.learns() && !d.mustProve() {
		return enough
	}
	switch {
	case fitsIn(taken.plus(d.returning.at(now)), multiple):
		return enough
	case doubt, fitsIn(taken, multiple):
		return unsure
	}
	return none
}
