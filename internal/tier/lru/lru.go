// Package lru stores every chunk, and evicts the one that was reached longest ago.
package lru

import (
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/recency"
)

// Policy implements policy.Policy.
type Policy struct {
	sizes *recency.List[chunks.ID, int64]
}

// New returns a policy that knows of no chunk.
func New() *Policy { return &Policy{recency.New[chunks.ID, int64]()} }

// Viewed does nothing: only chunks count.
func (*Policy) Viewed(chunks.Stream) {}

// Included does nothing either.
func (*Policy) Included(chunks.Stream) {}

// Reached makes a stored chunk the last to go.
func (p *Policy) Reached(id chunks.ID) {
	if p.sizes.Find(id) != nil {
		p.sizes.Use(id)
	}
}

// Stored notes that a chunk is on disk.
func (p *Policy) Stored(id chunks.ID, size int64) {
	own, _ := p.sizes.Use(id)
	*own = size
}

// Dropped notes that a stored chunk is gone.
func (p *Policy) Dropped(id chunks.ID) { p.sizes.Remove(id) }

// Admit takes any chunk for which room can be made.
func (p *Policy) Admit(_ chunks.ID, need int64) (victims []chunks.ID, ok bool) {
	for id, size := range p.sizes.All() {
		if need <= 0 {
			break
		}
		victims, need = append(victims, id), need-size
	}
	if need > 0 {
		return nil, false
	}
	return victims, true
}

// Least returns the chunk that was reached longest ago.
func (p *Policy) Least() (chunks.ID, bool) {
	id, _ := p.sizes.Oldest()
	return id, p.sizes.Len() > 0
}

// Advance never ends a period, as LRU has none.
func (*Policy) Advance(time.Time) (drop []chunks.ID, ended bool) { return nil, false }

// Forecast returns 0, as LRU counts nothing.
func (*Policy) Forecast(chunks.Title) float64 { return 0 }

// Ahead returns nothing, as LRU forecasts nothing.
func (*Policy) Ahead() []chunks.ID { return nil }
