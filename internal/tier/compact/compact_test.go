package compact

import (
	"slices"
	"testing"
)

func TestCapacityFollowsLengthWithFewCopies(t *testing.T) {
	const most = 10_000
	var s []int
	var copied int
	change := func(to []int, slack int) {
		if cap(to) != cap(s) {
			copied += len(s)
		}
		if s = to; cap(s) > len(s)+slack+4 || !slices.IsSorted(s[:min(len(s), 10)]) {
			t.Fatalf("%d elements have room for %d, and begin %v", len(s), cap(s), s[:min(len(s), 10)])
		}
	}
	for n := range most {
		change(Insert(s, 0, -n), n/2)
	}
	for len(s) > 0 {
		change(Delete(s, len(s)/2), len(s))
	}
	if copied > 12*most {
		t.Errorf("%d elements were copied", copied)
	}
}
