package sched

// A stream on striped disks has its turns on each of them in rotation, so they
// act as one device: its demand is worked out for them together, and each books
// the part that it holds. That is sound while streams are spread over the phases
// of the round, which the way they start sees to.

// actsWith reports whether two devices are the same, or part of the stripe.
func (d *Device) actsWith(other *Device) bool { return d == other || d.Striped && other.Striped }

// part returns the fraction that falls to a device of what it and those that it
// acts with read for some steps.
func (d *Device) part(steps []step) float64 {
	if !d.Striped {
		return 1
	}
	var own, all int64
	for _, st := range steps {
		if st.device == d {
			own += st.bytes
		}
		if st.device.Striped {
			all += st.bytes
		}
	}
	return float64(own) / float64(all)
}

// bookedWith returns what a stream has booked of a device and of those that it
// acts with.
func (s *Stream) bookedWith(d *Device) (sum demand) {
	for _, sh := range s.shares {
		if d.actsWith(sh.device) {
			sum = sum.plus(sh.booked)
		}
	}
	return sum
}
