package place

import "math"

// ErlangB returns the share of viewers that one pool of streams refuses.
func ErlangB(load float64, streams int) float64 {
	blocking := 1.0
	for n := 1; n <= streams; n++ {
		blocking = load * blocking / (float64(n) + load*blocking)
	}
	return blocking
}

// occupancy is, for each i, the chance that a disk is carrying i streams.
type occupancy []float64

// steady returns the occupancy of a disk that is offered arrivals[i] while it
// carries i streams: the birth-death process of equations 11 and 12.
func steady(arrivals []float64) occupancy {
	o := make(occupancy, len(arrivals)+1)
	o[0] = 1
	sum := 1.0
	for i, rate := range arrivals {
		o[i+1] = o[i] * rate / float64(i+1)
		if sum += o[i+1]; sum > 1e100 || i+1 == len(arrivals) {
			for k := range o[:i+2] {
				o[k] /= sum
			}
			sum = 1
		}
	}
	return o
}

// poisson returns the occupancy of a disk whose load does not depend on it.
func poisson(load float64, streams int) occupancy {
	arrivals := make([]float64, streams)
	for i := range arrivals {
		arrivals[i] = load
	}
	return steady(arrivals)
}

func (o occupancy) full() float64 { return o[len(o)-1] }

// approach takes one step of successive substitution, and returns how far apart
// the two were. A whole step would overshoot, as viewers flock to whichever
// disk looked idle in the last.
func (o occupancy) approach(next occupancy) (gap float64) {
	const damping = 0.3
	for i := range o {
		gap += math.Abs(next[i] - o[i])
		o[i] += damping * (next[i] - o[i])
	}
	return gap
}
