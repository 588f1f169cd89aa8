package forecast

import "math"

// The time scales run from 4 viewings to four million, each four times as long
// as the one before.
const scales = 11

// perScale holds one number for each time scale, the shortest first.
type perScale [scales]float64

// span returns a scale's time constant: the age in viewings at which one counts for 1/e.
func span(scale int) float64 { return float64(int(4) << (2 * scale)) }

// fading returns the weight, at each scale, of a viewing of a given age.
func fading(age float64) (left perScale) {
	x := math.Exp(-age / span(scales-1))
	for k := scales - 1; k >= 0 && x > 1e-12; k-- {
		left[k] = x
		x *= x
		x *= x
	}
	return left
}

var fadingOfOne = fading(1)

// lasting[h][k] is the sum of the fading at scale k over the span of scale h.
var lasting = func() (sums [scales]perScale) {
	for h := range sums {
		for k, left := range fading(span(h)) {
			sums[h][k] = span(k) * (1 - left)
		}
	}
	return sums
}()
