package place

import "origin/internal/zipf"

// Zipf returns titles of one size that share a load by the paper's equation 2,
// the most popular first.
func Zipf(count int, size int64, exponent, load float64) []Title {
	titles, sum := make([]Title, count), zipf.New(count, exponent).Sum()
	for m := range titles {
		titles[m] = Title{Size: size, Load: zipf.Weight(m, exponent) * (load / sum)}
	}
	return titles
}
