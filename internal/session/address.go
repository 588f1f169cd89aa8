package session

import "time"

// Players with no id who watch one title from one address have the same key, and are
// told apart by where they are. To take one for another at the same place does no
// harm: each then has the other's reservation.

const (
	// nearChunks is how far out of order a player's chunks may be heard of, through
	// parallel connections or from other nodes.
	nearChunks = 3
	// nearTime is how far apart a player's video and audio start.
	nearTime = 12 * time.Second
	// lateBy is how much longer than a chunk plays a player may take to ask for the next.
	lateBy = 1500 * time.Millisecond
)

// fit is how well a request follows on from a session's last. The later values are better.
type fit int

const (
	unrelated      fit = iota // a seek, or another player
	skips                     // a few chunks ahead, or a track's first request far from the other track
	repeats                   // the same chunk again
	startsAnywhere            // a session's first request, but not where it was expected
	overtaken                 // another node's report that comes after that of a later chunk
	crossesOver               // the expected play time, in a track or rendition that is new to the session
	continues                 // the next chunk
	endsEarlier               // the end of a response that was overtaken
	ends                      // the end of the response that it last asked for
)

// fitOf returns how well a session explains a request.
func (s *Session) fitOf(c Content, at Position) fit {
	own, other := &s.places[trackOf(c.Role)], &s.places[1-trackOf(c.Role)]
	ahead := at.Chunk - own.Chunk
	switch {
	case own.streak == 0 && other.streak == 0 && at.holds(s.entry):
		return crossesOver
	case own.streak == 0 && other.streak == 0:
		return startsAnywhere
	case own.streak == 0 && (at.From-other.From).Abs() <= nearTime:
		return crossesOver
	case own.streak == 0:
		return skips
	case own.id != c.ID && (at.holds(own.To) || at.holds(own.From)):
		return crossesOver
	case own.id != c.ID:
		return unrelated
	case ahead == 0 && at.Sent && !own.Sent:
		return ends
	case ahead == 0:
		return repeats
	case own.Chunk == at.Previous:
		return continues
	case ahead > 0 && ahead <= nearChunks:
		return skips
	case ahead > 0 || ahead < -nearChunks:
		return unrelated
	case at.Sent:
		return endsEarlier
	case at.Chunk > own.first && !s.hasReached(c, at.Chunk):
		return overtaken
	}
	return unrelated
}

// doubt ranks sessions that fit a request equally well. The likeliest has the least.
func (s *Session) doubt(f fit, c Content, at Position, now time.Time) time.Duration {
	silence, usual := now.Sub(s.heard), at.To-at.From+lateBy
	if own := &s.places[trackOf(c.Role)]; own.streak > 0 {
		silence = now.Sub(own.heard)
	}
	switch {
	case f != unrelated && silence <= usual:
		return usual - silence // players ask in the order in which they last did
	case f == unrelated && silence > usual && silence <= 2*usual:
		// A seek may have been taken for this player's, and left the seeker's session idle.
		return -silence
	}
	return silence
}

// nearest returns the row's session that is most likely to have made a request.
func (r *row) nearest(c Content, at Position, now time.Time) (best *Session, bestFit fit) {
	var least time.Duration
	for _, s := range r.sessions {
		f := s.fitOf(c, at)
		if c.Pulled {
			f = s.fitOfPull(c, at)
		}
		if f < bestFit {
			continue
		}
		if doubt := s.doubt(f, c, at, now); best == nil || f > bestFit || doubt < least {
			best, bestFit, least = s, f, doubt
		}
	}
	return best, bestFit
}
