// Package paper is periodic frequency prediction as Li, Wu and Chen (1999) give
// it, rule for rule. It does well only when its period suits the demand.
//
// Time is cut into periods. N is a title's viewings in this period, and W the
// change from the last. A title rises if W is positive, and otherwise falls.
package paper

import (
	"cmp"
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/compact"
	"origin/internal/tier/ranking"
)

const (
	lead       = 1 // Δ: what N must exceed to enter, and its lead over a rising victim
	leaveUnder = 1 // Δout: the forecast under which a falling title leaves
	fetchOver  = 2 // Δin: the forecast over which a rising title is fetched

	// maxUncached bounds the titles that are counted though not on disk.
	maxUncached = 200_000
)

// Policy implements policy.Policy.
type Policy struct {
	period          time.Duration
	ends            time.Time
	titles          map[chunks.Title]*title
	falling, rising ranking.Heap[*title] // those on disk, by N(this) + N(last)
	ahead           []*title
}

type title struct {
	ranking.Place
	rank       *ranking.Heap[*title]
	this, last int
	forecast   int           // N + W at the last period's end
	wanted     bool          // that period's end chose it for fetching
	stream     chunks.Stream // the last that was viewed
	stored     []chunk       // in order of play
}

type chunk struct {
	id   chunks.ID
	size int64
}

func (t *title) rises() bool { return t.this > t.last }

// New returns a policy whose first period starts now.
func New(period time.Duration, now time.Time) *Policy {
	return &Policy{period: period, ends: now.Add(period), titles: map[chunks.Title]*title{}}
}

// Viewed counts one viewing of a title.
func (p *Policy) Viewed(s chunks.Stream) {
	if p.titles[s.Title] == nil && len(p.titles)-p.falling.Len()-p.rising.Len() >= maxUncached {
		return
	}
	t := p.title(s.Title)
	t.this++
	t.stream = s
	p.rerank(t)
}

// Included is Viewed, as the paper counts the requests for each file.
func (p *Policy) Included(s chunks.Stream) { p.Viewed(s) }

// Forecast returns N + W as of the last period's end.
func (p *Policy) Forecast(id chunks.Title) float64 {
	if t := p.titles[id]; t != nil {
		return float64(max(t.forecast, 0))
	}
	return 0
}

// Reached does nothing: the paper values whole titles.
func (*Policy) Reached(chunks.ID) {}

// Stored notes that a chunk is on disk.
func (p *Policy) Stored(id chunks.ID, size int64) {
	t := p.title(id.Title)
	at, _ := slices.BinarySearchFunc(t.stored, id, inPlayOrder)
	t.stored = compact.Insert(t.stored, at, chunk{id, size})
	p.rerank(t)
}

// Dropped notes that a stored chunk is gone.
func (p *Policy) Dropped(id chunks.ID) {
	t := p.titles[id.Title]
	at, _ := slices.BinarySearchFunc(t.stored, id, inPlayOrder)
	t.stored = compact.Delete(t.stored, at)
	p.rerank(t)
}

func inPlayOrder(r chunk, id chunks.ID) int {
	return cmp.Or(cmp.Compare(r.id.N, id.N), cmp.Compare(r.id.OutputID, id.OutputID), cmp.Compare(r.id.Source, id.Source))
}

// Admit applies the rules for a miss. A victim loses its last chunks first.
func (p *Policy) Admit(id chunks.ID, need int64) (victims []chunks.ID, ok bool) {
	t := p.titles[id.Title]
	if t == nil || t.this <= lead || !t.rises() {
		return nil, t != nil && t.wanted && need <= 0
	}
	for need > 0 {
		v := p.victim(t)
		if v == nil {
			return nil, false
		}
		for i := len(v.stored) - 1; i >= 0 && need > 0; i-- {
			victims, need = append(victims, v.stored[i].id), need-v.stored[i].size
		}
		if need > 0 {
			v.rank.Remove(v) // out of the way of the next victim
			defer p.rerank(v)
		}
	}
	return victims, true
}

func (p *Policy) victim(newcomer *title) *title {
	if v := p.falling.Least(); v != nil && newcomer.this > v.this {
		return v
	}
	if v := p.rising.Least(); v != nil && newcomer.this >= v.this+lead {
		return v
	}
	return nil
}

// Least returns the last chunk of the title that would be the next victim.
func (p *Policy) Least() (chunks.ID, bool) {
	v := cmp.Or(p.falling.Least(), p.rising.Least())
	if v == nil {
		return chunks.ID{}, false
	}
	return v.stored[len(v.stored)-1].id, true
}

func (p *Policy) title(id chunks.Title) *title {
	t := p.titles[id]
	if t == nil {
		t = &title{}
		p.titles[id] = t
	}
	return t
}

func (p *Policy) rerank(t *title) {
	if t.rank != nil {
		t.rank.Remove(t)
	}
	if len(t.stored) == 0 {
		return
	}
	t.rank = &p.falling
	if t.rises() {
		t.rank = &p.rising
	}
	t.rank.Set(t, float64(t.this+t.last))
}
