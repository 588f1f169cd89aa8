package paper

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"origin/internal/chunks"
)

// Advance applies the rules for a period's end, if one has come.
func (p *Policy) Advance(now time.Time) (drop []chunks.ID, ended bool) {
	if now.Before(p.ends) {
		return nil, false
	}
	idle := now.Sub(p.ends).Truncate(p.period)
	p.ends = p.ends.Add(idle).Add(p.period)
	p.ahead = nil
	// In a fixed order, so that ties fall alike in every simulation.
	for _, id := range slices.Sorted(maps.Keys(p.titles)) {
		t := p.titles[id]
		if idle > 0 {
			t.this = 0 // the period that has just ended was an empty one
		}
		t.forecast = t.this + (t.this - t.last)
		if t.wanted = t.rises() && t.forecast > fetchOver; t.wanted {
			p.ahead = append(p.ahead, t)
		}
		if !t.rises() && t.forecast < leaveUnder {
			for _, r := range slices.Backward(t.stored) {
				drop = append(drop, r.id)
			}
		}
		t.last, t.this = t.this, 0
		if t.last == 0 && len(t.stored) == 0 {
			delete(p.titles, id)
		}
		p.rerank(t)
	}
	return drop, true
}

// Ahead returns the rising titles that the last period's end chose, in order of
// forecast. Admit lets them in until the disk is full.
func (p *Policy) Ahead() (fetch []chunks.ID) {
	slices.SortStableFunc(p.ahead, func(a, b *title) int { return cmp.Compare(b.forecast, a.forecast) })
	for _, t := range p.ahead {
		fetch = append(fetch, t.stream.Chunk(int(t.stream.Chunks)-1))
	}
	p.ahead = nil
	return fetch
}
