package sched

import (
	"cmp"
	"slices"
	"time"

	"origin/internal/chunks"
)

// Playhead is where a viewer is, in play time.
type Playhead struct {
	Position time.Duration // where its player is reckoned to be
	Sent     time.Duration // up to where it has been sent the title
}

// SharingGroups returns a stream's viewers, grouped by the read that feeds them. A
// group of more than one is a window, and its leader comes first. Those who are
// furthest along come before the others.
func (sc *Scheduler) SharingGroups(id chunks.Stream) (groups [][]Playhead) {
	sc.mu.Lock()
	a, now := sc.planner.sharing.audiences[id], time.Now()
	fed := map[*Flow][]Playhead{}
	if a != nil {
		for _, s := range a.members {
			if s.isViewer(now) {
				fed[s.ledBy()] = append(fed[s.ledBy()], s.playhead(now))
			}
		}
	}
	sc.mu.Unlock()

	furthest := func(a, b Playhead) int {
		return cmp.Or(cmp.Compare(b.Sent, a.Sent), cmp.Compare(b.Position, a.Position))
	}
	for _, group := range fed {
		slices.SortFunc(group, furthest)
		groups = append(groups, group)
	}
	slices.SortFunc(groups, func(a, b []Playhead) int { return furthest(a[0], b[0]) })
	return groups
}

// Audiences calls count for each timeline that has viewers. count must not call back.
func (sc *Scheduler) Audiences(count func(c Timeline, viewers int)) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	now := time.Now()
	for _, a := range sc.planner.sharing.audiences {
		var viewers int
		for _, s := range a.members {
			if s.isViewer(now) {
				viewers++
			}
		}
		if viewers > 0 {
			count(a.members[0].timeline, viewers)
		}
	}
}

// Chunks returns how many chunks there are in the timelines that are kept for viewers.
func (sc *Scheduler) Chunks() (sum int) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	for _, a := range sc.planner.sharing.audiences {
		sum += a.members[0].timeline.Chunks()
	}
	return sum
}

// watching is false for a flow that has played to its end, and is enrolled
// only until its silence is noticed.
func (p *player) watching(now time.Time) bool { return !p.finished() || p.playing(now) }

func (p *player) playhead(now time.Time) Playhead {
	sent := p.timeline.Start(p.next)
	if !p.playing(now) {
		return Playhead{Position: sent, Sent: sent}
	}
	return Playhead{Position: max(seconds(now.Sub(p.epoch).Seconds()*p.speed), 0), Sent: sent}
}
