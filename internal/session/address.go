package session

import "time"

// maxPerAddress bounds the sessions who are told apart behind one address.
const maxPerAddress = 64

// nearest returns which of the sessions with s's key is most likely to be asking
// for chunk n: one who is about to need it, or has not started, or else s.
func (s *Session) nearest(n int) *Session {
	best, bestScore := s, s.score(n)
	for _, e := range s.earlier {
		if score := e.score(n); score > bestScore {
			best, bestScore = e, score
		}
	}
	return best
}

// score is higher the likelier s is to ask for chunk n: it had the one before, has
// not started, or asks again.
func (s *Session) score(n int) int {
	if len(s.viewings) == 0 {
		return 2
	}
	switch s.viewings[len(s.viewings)-1].last {
	case n - 1:
		return 3
	case n:
		return 1
	}
	return 0
}

// succeed makes s the latest with the key of another, and returns those who are
// too long silent or too many to keep.
func (s *Session) succeed(old *Session, now time.Time) (gone []*Session) {
	old.earlier = append(old.earlier, old)
	for i, e := range old.earlier {
		if now.Sub(e.heard) > forgetAfter || len(old.earlier)-i >= maxPerAddress {
			gone = append(gone, e)
		} else {
			s.earlier = append(s.earlier, e)
		}
	}
	old.earlier = nil
	return gone
}
