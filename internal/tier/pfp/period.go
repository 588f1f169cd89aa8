package pfp

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"origin/internal/chunks"
)

const (
	// shortestPeriod is the fewest viewings that end a period early.
	shortestPeriod = 64
	// maxCandidates bounds the titles that are considered for fetching ahead.
	maxCandidates = 4096
	// sureViewers is how many viewers a chunk must expect in the next period to be
	// prefetched. Prefetching saves no archive bytes, and wastes them if no one comes.
	// With two viewers expected, at least one comes six times in seven.
	sureViewers = 2
)

// period ends after as many viewings as there are streams on disk, which is
// about as often as the disk's contents can change. On a quiet server it ends
// by the clock instead.
type period struct {
	longest time.Duration
	began   time.Time
	views   int

	// Since the last call of Ahead:
	unplanned  int                  // viewings
	candidates map[chunks.Title]int // viewings of each title
}

func (p *period) note(t *title) {
	if p.candidates == nil {
		p.candidates = map[chunks.Title]int{}
	}
	if len(p.candidates) >= maxCandidates && p.candidates[t.id] == 0 {
		// This is the Misra-Gries summary, in which the most viewed titles keep their places.
		for id := range p.candidates {
			if p.candidates[id]--; p.candidates[id] == 0 {
				delete(p.candidates, id)
			}
		}
		return
	}
	p.candidates[t.id]++
}

// Advance reports whether a period has ended. It drops nothing: a chunk leaves
// only to make room.
func (p *Policy) Advance(now time.Time) (drop []chunks.ID, ended bool) {
	full := p.period.views >= max(shortestPeriod, p.ranked.Len())
	if !full && now.Sub(p.period.began) < p.period.longest {
		return nil, false
	}
	if p.period.views > 0 {
		p.audit.fade()
	}
	p.period.began, p.period.views = now, 0
	return nil, true
}

// Ahead returns the part of each rising title that is almost certain to be watched,
// assuming that the next period has as many viewings as there were since the last call.
func (p *Policy) Ahead() []chunks.ID {
	type wish struct {
		upTo    chunks.ID
		viewers float64
	}
	var wishes []wish
	for id, viewings := range p.period.candidates {
		t := p.titles[id]
		if t == nil || viewings <= sureViewers {
			continue
		}
		summary := p.model.Summary(&t.demand)
		if summary.Falling() {
			continue
		}
		// As with the paper's N + W, demand at most doubles in a period.
		viewers := min(summary.Forecast*float64(p.period.unplanned), 2*float64(viewings))
		for _, s := range t.streams {
			sure := sort.Search(int(s.id.Chunks), func(n int) bool { return viewers*p.reach(s, uint32(n)) < sureViewers })
			if s.find(uint32(sure)) < sure {
				wishes = append(wishes, wish{s.id.Chunk(sure - 1), viewers * s.share()})
			}
		}
	}
	clear(p.period.candidates)
	p.period.unplanned = 0

	slices.SortFunc(wishes, func(a, b wish) int {
		return cmp.Or(cmp.Compare(b.viewers, a.viewers), cmp.Compare(a.upTo.Title, b.upTo.Title))
	})
	fetch := make([]chunks.ID, len(wishes))
	for i, w := range wishes {
		fetch[i] = w.upTo
	}
	return fetch
}
