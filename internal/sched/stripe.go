package sched

import "math"

// A stream on striped disks has its turns on each of them in rotation, so they
// act as one device: its demand is worked out for them together, and each books
// the part that it holds. That is sound while streams are spread over the phases
// of the round, which the way they start sees to.
//
// The nodes of a cluster are a stripe too, of which a planner sees only its own
// devices. There runs fall by a hash and not in rotation, so a node's load
// wanders about its mean, and room is left for that.

// wanderings is how many standard deviations of a device's load are left free.
// Players' buffers absorb the rest, and the slack below the ceiling refills them.
const wanderings = 1.3

// actsWith reports whether two devices are the same, or part of the stripe.
func (d *Device) actsWith(other *Device) bool { return d == other || d.Striped && other.Striped }

// shareFor returns what falls to a device of a need that it meets together with
// those that it acts with, and with other nodes.
func (p *Planner) shareFor(d *Device, need demand, steps []step) share {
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
	sh := share{device: d, part: max(own, 1) / max(here+elsewhere, 1)}
	sh.needed = need.times(sh.part)
	if elsewhere > 0 { // each turn within the horizon is a draw
		sh.needed.variance = need.bytes * need.bytes * sh.part * (1 - sh.part) * p.cycle.Seconds() / horizon.Seconds()
	}
	return sh
}

// peakUse is use, with room for the load to wander.
func (p *Planner) peakUse(d *Device, of demand) float64 {
	of.bytes += wanderings * math.Sqrt(max(of.variance, 0))
	return p.use(d, of)
}

// bookedWith returns the pace that a stream has booked of a device and of those
// that it acts with, as if every node had booked its part alike.
func (s *Stream) bookedWith(d *Device) (sum demand) {
	var part float64
	for _, sh := range s.shares {
		if d.actsWith(sh.device) {
			sum, part = sum.plus(sh.booked), part+sh.part
		}
	}
	if part == 0 {
		return demand{}
	}
	sum.variance = 0
	return sum.times(1 / part)
}
