package place

import "math"

// Zipf returns titles of one size that share a load by the paper's equation 2,
// the most popular first.
func Zipf(count int, size int64, exponent, load float64) []Title {
	titles := make([]Title, count)
	var sum float64
	for m := range titles {
		titles[m] = Title{Size: size, Load: math.Pow(float64(m+1), -exponent)}
		sum += titles[m].Load
	}
	for m := range titles {
		titles[m].Load *= load / sum
	}
	return titles
}
