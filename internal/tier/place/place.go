// Package place decides which disks hold which titles. It does no I/O, holds no
// lock and reads no clock.
//
// Replication follows Guo et al. (2008). A viewer goes to the least busy disk
// that has a copy of its title. Equal load on every disk is then not enough:
// fewest are refused when the traffic of titles with c copies is spread evenly
// over all groups of c disks, which is combination load balancing (CLB).
//
// Traffic is in erlangs: the mean number of viewers if none were refused.
package place

import (
	"cmp"
	"slices"
)

// Disk is what one disk can hold and carry. One with no Streams is out of use.
type Disk struct {
	Room    int64
	Streams int
}

// Title is something to be placed.
type Title struct {
	Size int64
	Load float64
	On   Set // the disks that have a copy
}

// Placement is a set of disks and the titles on them. No method changes it.
type Placement struct {
	Disks  []Disk
	Titles []Title
}

// Extra returns the room taken by all copies but each title's first.
func (s Placement) Extra() (bytes int64) {
	for _, t := range s.Titles {
		bytes += t.Size * int64(max(t.On.Len()-1, 0))
	}
	return bytes
}

func (s Placement) working() (disks Set, streams int) {
	for j, d := range s.Disks {
		if d.Streams > 0 {
			disks, streams = disks.With(j), streams+d.Streams
		}
	}
	return disks, streams
}

func (s Placement) load() (sum float64) {
	for _, t := range s.Titles {
		sum += t.Load
	}
	return sum
}

// ranked returns the numbers of the titles, by falling key.
func (s Placement) ranked(key func(m int) float64) []int {
	order := make([]int, len(s.Titles))
	for m := range order {
		order[m] = m
	}
	slices.SortFunc(order, func(m, n int) int { return cmp.Or(cmp.Compare(key(n), key(m)), m-n) })
	return order
}
