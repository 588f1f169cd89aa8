// Package zipf gives the popularity that planners and simulators assume of
// titles: that of rank m is in proportion to m to the power of minus a skew.
package zipf

import (
	"math"
	"slices"
)

// Weight returns the popularity of a rank, which counts from 0, against that of
// the first.
func Weight(rank int, skew float64) float64 { return math.Pow(float64(rank+1), -skew) }

// Titles holds, for each rank, the weights up to and including its own.
type Titles []float64

// New returns one or more titles.
func New(count int, skew float64) Titles {
	t, sum := make(Titles, count), 0.0
	for rank := range t {
		sum += Weight(rank, skew)
		t[rank] = sum
	}
	return t
}

// Sum returns the weight of all together.
func (t Titles) Sum() float64 { return t[len(t)-1] }

// Draw turns a uniform number in [0, 1) into a rank.
func (t Titles) Draw(uniform float64) int {
	rank, _ := slices.BinarySearch(t, uniform*t.Sum())
	return rank
}
