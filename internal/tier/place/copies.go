package place

import (
	"cmp"
	"slices"
	"sort"
)

// heaviest is the most of a disk's streams that one copy should take. Bound
// treats traffic as if it could be divided at will, which holds only below that.
const heaviest = 0.25

// CopyShare is the most of all room that copies should take from other titles.
const CopyShare = 0.2

// Goal says what copies are for, and what they may cost.
type Goal struct {
	Blocking float64 // the blocking probability that counts as none
	Budget   int64   // the room for all copies but each title's first
	Lightest float64 // no copy is made that would carry less than this
}

// Copies returns how many copies each title should have: the fewest with which
// Bound meets the goal, or else comes within a tenth of what the budget can buy.
func (s Placement) Copies(g Goal) []int {
	working, streams := s.working()
	if working == 0 {
		return make([]int, len(s.Titles))
	}
	each := float64(streams) / float64(working.Len())
	scale := min(maxStreams/each, 1)
	extraCopies, needed := s.extraCopies(g, working.Len(), heaviest*each)
	first := func(n int) []int {
		copies := slices.Repeat([]int{1}, len(s.Titles))
		for _, o := range extraCopies[:n] {
			copies[o.title]++
		}
		return copies
	}
	bound := func(n int) float64 {
		loads := s.Loads(first(n))
		for c := range loads {
			loads[c] *= scale
		}
		return Bound(working.Len(), int(each*scale), loads)
	}
	enough := max(g.Blocking, 1.1*bound(len(extraCopies)))
	return first(needed + sort.Search(len(extraCopies)-needed, func(n int) bool { return bound(needed+n) <= enough }))
}

// extraCopy is one more copy that a title could have.
type extraCopy struct {
	title  int
	needed bool    // without it the others would be too heavy
	worth  float64 // the load on each of the others, for each byte
}

// extraCopies lists the copies that the budget allows, the best first, and says how
// many of those are needed whatever Bound says.
func (s Placement) extraCopies(g Goal, disks int, heavy float64) (extraCopies []extraCopy, needed int) {
	const plenty = 4 // more copies than this do next to nothing for a light title
	for m, t := range s.Titles {
		for has := 1; has < disks && t.Load/float64(has+1) > g.Lightest; has++ {
			load := t.Load / float64(has)
			if load <= heavy && has >= plenty {
				break
			}
			extraCopies = append(extraCopies, extraCopy{m, load > heavy, load / float64(max(t.Size, 1))})
		}
	}
	slices.SortStableFunc(extraCopies, func(a, b extraCopy) int {
		switch {
		case a.needed == b.needed:
			return cmp.Compare(b.worth, a.worth)
		case a.needed:
			return -1
		}
		return 1
	})
	left, affordable := g.Budget, extraCopies[:0]
	for _, o := range extraCopies {
		if size := s.Titles[o.title].Size; size <= left {
			left, affordable = left-size, append(affordable, o)
			if o.needed {
				needed++
			}
		}
	}
	return affordable, needed
}
