package place

import (
	"iter"
	"math/bits"
)

// MaxDisks is how many disks a Set can tell apart.
const MaxDisks = 64

// Set is a set of disks, by their numbers.
type Set uint64

// Only returns the set of one disk.
func Only(disk int) Set { return 1 << disk }

// With returns the set with a disk added.
func (s Set) With(disk int) Set { return s | Only(disk) }

// Without returns the set with a disk removed.
func (s Set) Without(disk int) Set { return s &^ Only(disk) }

// Has reports whether a disk is in the set.
func (s Set) Has(disk int) bool { return s&Only(disk) != 0 }

// Len returns the number of disks.
func (s Set) Len() int { return bits.OnesCount64(uint64(s)) }

// Nth returns the set's nth disk, counting from 0. It must exist.
func (s Set) Nth(n int) int {
	for range n {
		s &= s - 1
	}
	return bits.TrailingZeros64(uint64(s))
}

// All yields the disks in order.
func (s Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := s; rest != 0 && yield(rest.Nth(0)); {
			rest &= rest - 1
		}
	}
}
