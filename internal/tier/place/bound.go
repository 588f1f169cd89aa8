package place

import "math"

// Bound estimates the share of viewers refused under ideal CLB, by the fixed
// point of equations 6 to 15. loads[c] is the traffic of all titles with c
// copies. It takes the disks to be independent, so it is low if they are few.
func Bound(disks, streams int, loads []float64) float64 {
	var total float64
	for _, load := range loads {
		total += load
	}
	if total == 0 {
		return 0
	}
	o, arrivals := poisson(total/float64(disks), streams), make([]float64, streams)
	for range 500 {
		busier := o.full()
		for i := streams - 1; i >= 0; i-- {
			arrivals[i] = offered(loads, o[i], busier) / float64(disks)
			busier += o[i]
		}
		if o.approach(steady(arrivals)) < 1e-9 {
			break
		}
	}
	var refused float64
	for c, load := range loads {
		refused += load * math.Pow(o.full(), float64(c))
	}
	return refused / total
}

// offered returns the number of disks times the traffic that comes to one, given
// the chances that another is just as busy and that it is busier. For c copies,
// equations 6 and 7 add up to the factor
//
//	((equal + busier)^c − busier^c) / equal
//
// which is expanded here so as not to divide by a chance that is next to nothing.
func offered(loads []float64, equal, busier float64) (sum float64) {
	factor, power := 0.0, 1.0
	for _, load := range loads[1:] {
		factor, power = factor*(equal+busier)+power, power*busier
		sum += load * factor
	}
	return sum
}

// Loads returns the traffic of the titles by their number of copies, for Bound.
func (s Placement) Loads(copies []int) []float64 {
	loads := []float64{0}
	for m, t := range s.Titles {
		for len(loads) <= copies[m] {
			loads = append(loads, 0)
		}
		loads[copies[m]] += t.Load
	}
	return loads
}
