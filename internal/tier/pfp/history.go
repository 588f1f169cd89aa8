package pfp

import (
	"cmp"
	"slices"

	"origin/internal/chunks"
	"origin/internal/tier/forecast"
)

// History is a copy of what a Policy has learned, except for its audit.
type History struct {
	head    historyHead
	titles  []titleRecord
	streams []streamRecord
}

// These are stored field by field, so changing one makes a new format.
type (
	historyHead struct {
		Model           forecast.State
		Packaged, Raw   [marks]float64
		Titles, Streams uint32
	}
	titleRecord struct {
		ID     chunks.Title
		Demand forecast.Demand
	}
	streamRecord struct {
		ID      chunks.Stream
		Watched float32
		Started bool
	}
)

// History returns a copy that later calls do not change. A long one takes a
// while, so now and then it calls pause, during which others may use the Policy.
func (p *Policy) History(pause func()) *History {
	h := &History{
		titles:  make([]titleRecord, 0, len(p.titles)),
		streams: make([]streamRecord, 0, len(p.titles)),
	}
	for _, t := range p.titles {
		h.titles = append(h.titles, titleRecord{t.id, t.demand})
		for _, s := range t.streams {
			h.streams = append(h.streams, streamRecord{s.id, s.watched, s.started})
		}
		if len(h.titles)%1024 == 0 {
			pause()
		}
	}
	h.head = historyHead{
		Model: p.model.State(), Packaged: p.packaged.passed, Raw: p.raw.passed,
		Titles: uint32(len(h.titles)), Streams: uint32(len(h.streams)),
	}
	return h
}

// Viewings returns how many viewings a history has been learned from.
func (h *History) Viewings() int64 { return int64(h.head.Model.Clock) }

// Restore loads a history. Call it before the first viewing. The chunks on disk must
// be known, or KeepAll be on, so that their titles are not forgotten.
func (p *Policy) Restore(h *History) {
	p.model = forecast.Resume(&h.head.Model)
	p.packaged, p.raw = curveOf(h.head.Packaged), curveOf(h.head.Raw)
	slices.SortFunc(h.titles, func(a, b titleRecord) int { return cmp.Compare(a.Demand.At, b.Demand.At) })
	for _, r := range h.titles {
		t := p.title(r.ID)
		t.demand = r.Demand
		p.model.Adopt(&t.demand)
	}
	for _, r := range h.streams {
		if t := p.titles[r.ID.Title]; t != nil {
			s := t.stream(r.ID)
			s.watched, s.started = r.Watched, r.Started
		}
	}
	for range p.round.Len() {
		p.revalue(p.round.Front().Value.(*stream))
	}
}

func curveOf(passed [marks]float64) curve {
	c := curve{passed: passed}
	for i := range marks {
		c.lift(i)
	}
	return c
}

// Summary returns a title's demand and forecast.
func (p *Policy) Summary(id chunks.Title) forecast.Summary {
	if t := p.titles[id]; t != nil {
		return p.model.Summary(&t.demand)
	}
	return forecast.Summary{}
}
