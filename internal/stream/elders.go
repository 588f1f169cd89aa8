package stream

import "time"

// maxElders bounds the viewers who are told apart behind one address.
const maxElders = 64

// nearest returns which of the viewers with v's key is most likely to be asking
// for run n: one who is about to need it, or has not started, or else v.
func (v *viewer) nearest(n int) *viewer {
	best, bestScore := v, v.score(n)
	for _, e := range v.elders {
		if score := e.score(n); score > bestScore {
			best, bestScore = e, score
		}
	}
	return best
}

// score is higher the likelier v is to ask for run n: it had the one before, has
// not started, or asks again.
func (v *viewer) score(n int) int {
	if len(v.viewings) == 0 {
		return 2
	}
	switch v.viewings[len(v.viewings)-1].last {
	case n - 1:
		return 3
	case n:
		return 1
	}
	return 0
}

// succeed makes v the latest with the key of another, and returns those who are
// too long silent or too many to keep.
func (v *viewer) succeed(old *viewer, now time.Time) (gone []*viewer) {
	old.elders = append(old.elders, old)
	for i, e := range old.elders {
		if now.Sub(e.heard) > forgetAfter || len(old.elders)-i >= maxElders {
			gone = append(gone, e)
		} else {
			v.elders = append(v.elders, e)
		}
	}
	old.elders = nil
	return gone
}
