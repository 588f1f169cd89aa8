package clock

import "time"

// Steady is for keeping times as numbers, which have no monotonic reading. It is the
// wall clock as that would run if it were never set after the first time given.
// The zero Steady is ready, and its owner holds the lock.
type Steady struct{ first time.Time }

// At returns what the steady clock shows at t.
func (s *Steady) At(t time.Time) time.Time {
	if s.first.IsZero() {
		s.first = t
	}
	return s.first.Add(t.Sub(s.first))
}
