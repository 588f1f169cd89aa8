//go:build linux

package main

import (
	"fmt"
	"iter"
	"slices"
)

// samples are the measurements of one quantity, one for each round.
type samples []float64

func (s samples) median() float64 {
	sorted := slices.Sorted(slices.Values(s))
	return (sorted[(len(s)-1)/2] + sorted[len(s)/2]) / 2
}

func (s samples) format(verb string) string { return fmt.Sprintf(verb, s.median()) }

func (s samples) spread(verb string) string {
	return fmt.Sprintf(verb+"-"+verb, slices.Min(s), slices.Max(s))
}

func (s samples) ratio(to samples) string { return fmt.Sprintf("%.2f", s.median()/to.median()) }

// inTurn yields 0 to n-1, starting one further on in each round, so that drift
// in the machine's speed falls on all contenders alike.
func inTurn(round, n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range n {
			if !yield((round + i) % n) {
				return
			}
		}
	}
}
