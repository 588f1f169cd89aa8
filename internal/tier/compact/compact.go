// Package compact changes slices and keeps their capacity close to their length.
// The cache has several for each stream, and many streams are evicted down to their
// first chunks. Their unused capacity would otherwise be most of the cache's memory.
package compact

import "slices"

// Insert is slices.Insert for one element.
func Insert[T any](s []T, at int, v T) []T {
	if len(s) == cap(s) {
		s = refit(s)
	}
	return slices.Insert(s, at, v)
}

// Delete is slices.Delete for one element.
func Delete[T any](s []T, at int) []T {
	if s = slices.Delete(s, at, at+1); len(s) < cap(s)/2 {
		s = refit(s)
	}
	return s
}

func refit[T any](s []T) []T { return append(slices.Grow([]T(nil), len(s)+len(s)/8+1), s...) }
