package sched

import "math"

// A flow on striped disks has its turns on each of them in rotation, so they
// act as one device: its demand is worked out for them together, and each reserves
// the part that it holds. That is sound while flows are spread over the phases
// of the round, which the way they start sees to.
//
// The nodes of a cluster are a stripe too, of which a planner sees only its own
// devices. There chunks fall by a hash and not in rotation, so a node's load
// wanders about its mean, and room is left for that.

// spareStreams is how many whole flows' worth of a device is left free, if all
// of each flow's other chunks are elsewhere. As in any queue, the room that
// keeps waits short goes by the size of a job and not by their number.
const spareStreams = 3.0

// actsWith reports whether two devices are the same, or part of the stripe.
func (d *Device) actsWith(other *Device) bool { return d == other || d.Striped && other.Striped }

// reservationOf returns what falls to a device of a need that it meets together with
// those that it acts with, and with other nodes.
func (d *Device) reservationOf(need demand, steps []step) reservation {
	var own, here, elsewhere float64
	for _, st := range steps {
		switch bytes := float64(st.bytes); {
		case st.device == nil:
			elsewhere += bytes
		case st.device == d:
			own, here = own+bytes, here+bytes
		case d.actsWith(st.device):
			here += bytes
		}
	}
	sh := reservation{device: d, part: max(own, 1) / max(here+elsewhere, 1)}
	sh.needed = need.times(sh.part)
	if elsewhere > 0 { // each turn is a draw
		sh.needed.variance = need.bytes * need.bytes * sh.part * (1 - sh.part)
	}
	return sh
}

// peakUse is use, with room for the load to wander.
func (m *model) peakUse(d *Device, of demand) float64 {
	if of.variance >= 1 && of.bytes >= 1 {
		// The second bound leaves some use to a device that feeds only a few.
		of.bytes += min(spareStreams*of.variance/of.bytes, math.Sqrt(of.variance))
	}
	return m.use(d, of)
}

// reservedWith returns the pace that a flow has reserved of a device and of those
// that it acts with, as if every node had reserved its part alike.
func (s *Flow) reservedWith(d *Device) (sum demand) {
	var part float64
	for _, sh := range s.reservations {
		if d.actsWith(sh.device) {
			if sum, part = sum.plus(sh.reserved), part+sh.part; s.lent {
				sum = sum.plus(sh.extra)
			}
		}
	}
	if part == 0 {
		return demand{}
	}
	sum.variance = 0
	return sum.times(1 / part)
}
