// Package lru stores every run, and evicts the one that was reached longest ago.
package lru

import (
	"container/list"
	"time"

	"origin/internal/runs"
)

// Policy implements policy.Policy.
type Policy struct {
	order  list.List // of run, the longest unused first
	stored map[runs.ID]*list.Element
}

type run struct {
	id   runs.ID
	size int64
}

// New returns a policy that knows of no run.
func New() *Policy { return &Policy{stored: map[runs.ID]*list.Element{}} }

// Viewed does nothing: only runs count.
func (*Policy) Viewed(runs.Stream) {}

// Reached makes a stored run the last to go.
func (p *Policy) Reached(id runs.ID) {
	if e := p.stored[id]; e != nil {
		p.order.MoveToBack(e)
	}
}

// Stored notes that a run is on disk.
func (p *Policy) Stored(id runs.ID, size int64) { p.stored[id] = p.order.PushBack(run{id, size}) }

// Dropped notes that a stored run is gone.
func (p *Policy) Dropped(id runs.ID) {
	p.order.Remove(p.stored[id])
	delete(p.stored, id)
}

// Admit takes any run for which room can be made.
func (p *Policy) Admit(_ runs.ID, need int64) (victims []runs.ID, ok bool) {
	for e := p.order.Front(); need > 0; e = e.Next() {
		if e == nil {
			return nil, false
		}
		r := e.Value.(run)
		victims, need = append(victims, r.id), need-r.size
	}
	return victims, true
}

// Least returns the run that was reached longest ago.
func (p *Policy) Least() (runs.ID, bool) {
	if e := p.order.Front(); e != nil {
		return e.Value.(run).id, true
	}
	return runs.ID{}, false
}

// Advance never ends a period, as LRU has none.
func (*Policy) Advance(time.Time) (drop []runs.ID, ended bool) { return nil, false }

// Forecast returns 0, as LRU counts nothing.
func (*Policy) Forecast(runs.Title) float64 { return 0 }

// Ahead returns nothing, as LRU forecasts nothing.
func (*Policy) Ahead() []runs.ID { return nil }
