// Package pfp is the default replacement policy: periodic frequency prediction
// (Li, Wu and Chen, 1999) with a forecast that tunes itself.
//
// A chunk's value is the chance that the next viewing reads it:
//
//	forecast of its title × share of its rendition × share of viewers who get that far
//
// That is also the archive bytes that it saves for each byte of disk, so chunks
// of any size compare directly. Viewers only leave as a stream goes on, so the
// least valuable chunk of a stream is its last, and only streams need ranking.
//
// Values drift with every viewing. Rather than rank everything afresh at once,
// each viewing revalues a few streams in turn.
package pfp

import (
	"container/list"
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/forecast"
	"origin/internal/tier/ranking"
)

// revalued is the number of stored streams that each viewing revalues.
const revalued = 16

// Policy implements policy.Policy.
type Policy struct {
	model         forecast.Model
	audit         audit
	shadow        shadowLRU
	packaged, raw curve

	titles   map[chunks.Title]*title
	keepAll  bool
	uncached list.List // of *title with no chunk stored, the longest unviewed first

	ranked ranking.Heap[*stream] // the streams with a chunk stored, by the value of their last
	round  list.List             // the same, the next to be revalued first

	period period
}

// New returns a policy with no history. Its periods last no longer than longest.
func New(longest time.Duration, now time.Time) *Policy {
	return &Policy{
		titles: map[chunks.Title]*title{},
		shadow: newShadowLRU(),
		period: period{longest: longest, began: now},
	}
}

// Viewed counts a viewing that starts on a stream.
func (p *Policy) Viewed(id chunks.Stream) {
	t := p.title(id.Title)
	if t.demand.At > 0 {
		p.audit.repeats++
	}
	p.auditViewing(t)
	p.model.View(&t.demand)
	p.shadow.fade()
	t.viewed++
	p.period.views++
	p.period.unplanned++
	p.start(t, id)
	for range min(revalued, p.round.Len()) {
		p.revalue(p.round.Front().Value.(*stream))
	}
}

// Included adds to a file's demand, but not to the viewings that all demand is a share
// of. So each rendition and dub is worth the chance that the next viewing reads it.
func (p *Policy) Included(id chunks.Stream) {
	t := p.title(id.Title)
	p.auditViewing(t)
	p.model.Include(&t.demand)
	t.included++
	p.start(t, id)
}

// start notes that a viewing has come to a title's file, by one of its streams.
func (p *Policy) start(t *title, id chunks.Stream) {
	t.start(id)
	p.period.note(t)
	if t.idle != nil {
		p.uncached.MoveToBack(t.idle)
	}
	for _, s := range t.streams {
		p.revalue(s)
	}
}

// Reached learns how far viewers get, and in which renditions.
func (p *Policy) Reached(id chunks.ID) {
	s := p.title(id.Title).stream(id.Stream)
	s.read = p.model.Clock()
	p.shadow.reached(id, s.has(id.N), s.read)
	// Only repeat viewings can be hits, and a scan says nothing about how far those get.
	if s.title.demand.Repeated() {
		p.curve(id.Stream).reached(id)
	}
	s.watched += 1 / float32(id.Chunks)
	if len(s.title.streams) > 1 {
		p.revalue(s)
	}
}

// Forecast returns the chance that the next viewing is of a title.
func (p *Policy) Forecast(id chunks.Title) float64 {
	if t := p.titles[id]; t != nil {
		return p.model.Rate(&t.demand)
	}
	return 0
}

// Expected returns the viewings that a title is expected to have; see forecast.Model.Expected.
func (p *Policy) Expected(id chunks.Title) float64 {
	if t := p.titles[id]; t != nil {
		return p.model.Expected(&t.demand)
	}
	return 0
}

// Entries returns how many viewings have begun on a file since the process started, and
// how many have come to it from another.
func (p *Policy) Entries(id chunks.Title) (began, included int) {
	if t := p.titles[id]; t != nil {
		return int(t.viewed), int(t.included)
	}
	return 0, 0
}

// Stored notes that a chunk is on disk.
func (p *Policy) Stored(id chunks.ID, size int64) {
	t := p.title(id.Title)
	s := t.stream(id.Stream)
	s.add(chunk{id.N, size})
	p.shadow.room++
	if t.idle != nil {
		t.audited = p.audit.repeats
	}
	if !s.cached() {
		s.turn = p.round.PushBack(s)
	}
	p.revalue(s)
	p.file(t)
}

// Dropped notes that a stored chunk is gone.
func (p *Policy) Dropped(id chunks.ID) {
	t := p.titles[id.Title]
	s := t.stream(id.Stream)
	p.shadow.room--
	p.shadow.bypass(id)
	if s.remove(id.N); len(s.stored) > 0 {
		p.revalue(s)
		return
	}
	p.ranked.Remove(s)
	p.round.Remove(s.turn)
	s.turn, s.stored = nil, nil
	p.file(t)
}

func (p *Policy) revalue(s *stream) {
	if s.cached() {
		p.ranked.Set(s, p.value(s, s.last().n))
		p.round.MoveToBack(s.turn)
	}
}

func (p *Policy) value(s *stream, n uint32) float64 {
	return p.rate(s.title) * p.shadow.discount(s.read) * p.reach(s, n)
}

// reach returns the share of a title's viewings that read a chunk.
func (p *Policy) reach(s *stream, n uint32) float64 {
	return s.share() * p.curve(s.id).at(n, s.id.Chunks)
}

// curve keeps downloads apart from playbacks, as they end for other reasons.
func (p *Policy) curve(s chunks.Stream) *curve {
	if s.OutputID == chunks.Raw {
		return &p.raw
	}
	return &p.packaged
}
