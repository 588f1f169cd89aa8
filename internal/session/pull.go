package session

import (
	"time"

	"origin/internal/packager"
)

// Behind an edge, only misses arrive, each from whichever viewer got there first and
// through any of the edge's addresses. So a title's sessions are the edge's pulls, and
// have one key. A request that follows on from none is never taken for a seek, as other
// viewers may depend on the pull that it would move. It starts another.

// fitOfPull is fitOf for a pull.
func (s *Session) fitOfPull(c Content, at Position) fit {
	f, main := s.fitOf(c, at), s.tracks[packager.Main]
	role := trackOf(c.Role)
	own, other := &s.places[role], &s.places[1-role]
	switch {
	case f == repeats: // a response comes in pieces, and all are for the same pull
		f = continues
	case role == packager.AlternateAudio:
		if beside := other.streak > 0 && (at.From-other.From).Abs() <= nearTime; beside {
			f = max(f, skips)
		} else if own.streak == 0 && f == skips {
			f = unrelated
		}
	case own.streak == 0 && main != nil && at.reachedFrom(s.entry):
		f = crossesOver
	case own.streak == 0 && f != crossesOver, own.streak > 0 && own.id != c.ID && main.Flow.Shared():
		f = unrelated
	case own.id == c.ID && at.Chunk > own.Chunk && at.reachedFrom(own.To):
		f = max(f, crossesOver)
	}
	if main != nil && !main.Flow.Live() {
		return min(f, skips) // one that has a reservation goes first
	}
	return f
}

// reachedFrom reports whether this is the first miss of a viewer who was at a play time.
func (at Position) reachedFrom(t time.Duration) bool {
	return Position{From: at.HeldFrom, To: at.To}.holds(t)
}
