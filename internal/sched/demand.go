package sched

import (
	"slices"
	"time"
)

// horizon is how far ahead of a player the origin may read. A title's peaks are
// spread over this long, so a viewer reserves its highest rate over any such span
// instead of the rate of its largest segment.
const horizon = 30 * time.Second

// model is the arithmetic of service cycles: what one flow needs of the devices,
// whether that fits, and when its turns fall due. It keeps no flows.
type model struct {
	policy        Policy
	cycle         time.Duration
	shortestBlock time.Duration // of any flow, which sets round robin's pace

	scratch []step
	// snapshots stand in for timelines during one call of the Planner. There may be none.
	snapshots snapshots
	examined  int // chunks, since the Planner last reset it
}

// demand is the use of a device, in each second.
type demand struct {
	bytes, seeks float64
	variance     float64 // of the bytes, where chunks fall to the device by chance
}

func (d demand) plus(e demand) demand {
	return demand{d.bytes + e.bytes, d.seeks + e.seeks, d.variance + e.variance}
}

func (d demand) minus(e demand) demand { return d.plus(e.times(-1)) }

func (d demand) times(f float64) demand { return demand{d.bytes * f, d.seeks * f, d.variance * f} }

func (d demand) max(e demand) demand {
	return demand{max(d.bytes, e.bytes), max(d.seeks, e.seeks), max(d.variance, e.variance)}
}

func (d demand) min(e demand) demand {
	return demand{min(d.bytes, e.bytes), min(d.seeks, e.seeks), min(d.variance, e.variance)}
}

// step is a turn that a flow has yet to take, due this long after the first.
type step struct {
	due    time.Duration
	device *Device // nil if it is another node's
	bytes  int64
}

// needs returns what a flow requires of each device to play from its position
// to the end. Cached chunks cost the archive nothing, and a follower costs no
// device anything. One who has not chosen a rendition has only its floor.
func (m *model) needs(s *Flow, now time.Time) []reservation {
	var reservations []reservation
	if s.leader != nil || s.undecided {
		return nil
	}
	steps := m.appendSteps(m.scratch[:0], s, m.placesOf(s.timeline), s.next, s.end, func(n int, at Place) bool {
		return at.InRAM && n < s.ahead
	})
	video := len(steps)
	steps = m.audioSteps(steps, s)
	m.scratch = steps
	var need demand
	for _, st := range steps {
		d := st.device
		if d == nil || slices.ContainsFunc(reservations, func(sh reservation) bool { return sh.device == d }) {
			continue
		}
		if len(reservations) == 0 || !d.actsWith(reservations[len(reservations)-1].device) {
			need = m.need(s, steps[:video], steps[video:], d, now)
		}
		reservations = append(reservations, d.reservationOf(need, steps))
	}
	return reservations
}

// appendSteps appends a flow's turns for chunks [first, end) of a timeline, except
// for those that need no read. RAM should count only for what has been read for this
// flow, since anything else may be evicted before it is reached.
func (m *model) appendSteps(steps []step, s *Flow, c Timeline, first, end int, free func(n int, at Place) bool) []step {
	for n := first; n < end; {
		if free(n, c.Locate(n)) {
			n++
			continue
		}
		t := m.turnFrom(c, s.replica, n, 0, free)
		if t.elsewhere {
			t.device = nil
		}
		steps = append(steps, step{due: s.atSpeed(c.Start(n)) - s.atSpeed(c.Start(first)), device: t.device, bytes: t.bytes})
		n = t.end
	}
	m.examined += max(end-first, 0)
	return steps
}

// need returns a flow's demand on a device and those that it acts with.
func (m *model) need(s *Flow, video, audio []step, d *Device, now time.Time) demand {
	peak := func(bufferLevel time.Duration, playing bool) demand {
		return m.peak(s, video, d, bufferLevel, playing).plus(m.peak(s, audio, d, bufferLevel, playing)).times(m.weight(s.timeline))
	}
	if !s.playing(now) {
		// It can wait for its first turn, but plays as soon as it has that.
		return peak(s.atSpeed(2*m.cycle), false)
	}
	// Time that the flow has gained by running ahead of its reservation is owed.
	bufferLevel := s.deadline(s.next).Sub(later(now, s.reservationClock))
	strict := peak(bufferLevel, true)
	// A deadline that draws near is what the reservation was made for. It is a
	// reason to keep the reservation, and none to enlarge it.
	return strict.min(s.reservedWith(d)).max(peak(max(s.deadline(s.next).Sub(now), s.atSpeed(m.cycle)), true))
}

// peak returns the least steady rate at which a device keeps a flow fed,
// if its next chunk is due after bufferLevel.
func (m *model) peak(s *Flow, steps []step, d *Device, bufferLevel time.Duration, playing bool) demand {
	cost := func(st step) demand {
		if st.device != nil && !d.actsWith(st.device) {
			return demand{}
		}
		return demand{bytes: float64(st.bytes), seeks: 1}
	}
	over := func(sum demand, span time.Duration) demand {
		return sum.times(float64(time.Second) / float64(max(span, time.Second)))
	}

	var peak, total, recent demand // recent is the sum of steps (from, k]
	from := 0
	for k, st := range steps {
		total = total.plus(cost(st))
		peak = peak.max(over(total, bufferLevel+st.due))
		if k == 0 {
			continue
		}
		recent = recent.plus(cost(st))
		for st.due-steps[from+1].due >= horizon {
			from++
			recent = recent.minus(cost(steps[from]))
		}
		if span := st.due - steps[from].due; span >= horizon || !playing {
			peak = peak.max(over(recent, span))
		}
	}
	rest := s.start(s.end) - s.start(s.next)
	return peak.max(over(total, max(rest, m.cycle)))
}

// Round robin reads for every flow at the pace of the one with the shortest
// blocks. So a flow's demand is reserved for one of its blocks, by weight, and
// scaled to the current pace when it is used, by pace.

func (m *model) weight(c Timeline) float64 {
	if m.policy == RoundRobin {
		return blockTime(c).Seconds()
	}
	return 1
}

func (m *model) pace() float64 {
	if m.policy == RoundRobin {
		return 1 / m.shortestBlock.Seconds()
	}
	return 1
}

// use returns the fraction of a device's time that a reserved demand takes.
func (m *model) use(d *Device, of demand) float64 { return d.use(of.times(m.pace())) }
