package sched

import (
	"sort"
	"time"
)

// edgeSlack is how far a clip's bounds may lie outside the GOPs that they name.
const edgeSlack = 5 * time.Millisecond

// clip is the play time that a viewer has asked for. An end of 0 is the title's.
type clip struct{ start, end time.Duration }

// chunks returns the chunks [first, end) of a timeline that the clip lies in.
func (c clip) chunks(of Timeline) (first, end int) {
	at := func(t time.Duration) int {
		return max(sort.Search(of.Chunks(), func(n int) bool { return of.Start(n) > t })-1, 0)
	}
	if first, end = at(c.start+edgeSlack), of.Chunks(); c.end > 0 {
		end = max(at(c.end-edgeSlack), first) + 1
	}
	return first, end
}

// firstPlayed returns the play time at which a viewer begins with chunk n.
func (c clip) firstPlayed(of Timeline, n int) time.Duration {
	if c.start > of.Start(n) && c.start+edgeSlack < of.Start(n+1) {
		return c.start
	}
	return of.Start(n)
}
