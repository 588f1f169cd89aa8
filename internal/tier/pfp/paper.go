// Package pfp decides what a full disk keeps, by the periodic frequency
// prediction of Li, Wu and Chen (1999). It does no I/O, holds no lock and takes
// the time as an argument.
package pfp

import (
	"container/heap"
	"slices"
	"time"

	"origin/internal/runs"
)

const (
	// lead is the paper's Δ: the viewings that a title must exceed to enter,
	// and by which it must lead a rising title to displace it.
	lead = 1
	// maxUncached bounds the titles that are counted though not on disk.
	maxUncached = 200_000
)

// Paper applies the paper's rules for a miss. Time is cut into periods; a
// title rises if it has more viewings in this period than in the last.
type Paper struct {
	period          time.Duration
	ends            time.Time
	titles          map[runs.Title]*title
	falling, rising ranking // the titles that are on disk
}

type title struct {
	this, last int       // viewings by period
	runs       []runs.ID // on disk, in order of play
	rank       *ranking
	at         int // index in rank
}

func (t *title) rises() bool { return t.this > t.last }

// NewPaper returns a policy whose first period starts now.
func NewPaper(period time.Duration, now time.Time) *Paper {
	return &Paper{period: period, ends: now.Add(period), titles: map[runs.Title]*title{}}
}

// Viewed counts one viewing of a title.
func (p *Paper) Viewed(id runs.Title, now time.Time) {
	p.advance(now)
	if p.titles[id] == nil && len(p.titles)-len(p.falling)-len(p.rising) >= maxUncached {
		return
	}
	t := p.title(id)
	t.this++
	p.rerank(t)
}

// Stored notes that a run is on disk.
func (p *Paper) Stored(id runs.ID) {
	t := p.title(id.Title)
	at, _ := slices.BinarySearchFunc(t.runs, id, func(a, b runs.ID) int { return int(a.N) - int(b.N) })
	t.runs = slices.Insert(t.runs, at, id)
	p.rerank(t)
}

// Dropped notes that a stored run is no longer on disk.
func (p *Paper) Dropped(id runs.ID) {
	t := p.titles[id.Title]
	t.runs = slices.DeleteFunc(t.runs, func(r runs.ID) bool { return r == id })
	p.rerank(t)
}

// Victim returns the run that should make room for a run of the newcomer, or
// false if the newcomer is not worth any.
func (p *Paper) Victim(newcomer runs.ID, now time.Time) (runs.ID, bool) {
	p.advance(now)
	t := p.titles[newcomer.Title]
	if t == nil || t.this <= lead || !t.rises() {
		return runs.ID{}, false
	}
	if v := p.falling.least(); v != nil && t.this > v.this {
		return v.lastRun(), true
	}
	if v := p.rising.least(); v != nil && t.this >= v.this+lead {
		return v.lastRun(), true
	}
	return runs.ID{}, false
}

// Least returns the run that is worth least, or false if none is stored.
func (p *Paper) Least() (runs.ID, bool) {
	for _, r := range []ranking{p.falling, p.rising} {
		if v := r.least(); v != nil {
			return v.lastRun(), true
		}
	}
	return runs.ID{}, false
}

// lastRun is the first of a title to go, as most viewers leave before the end.
func (t *title) lastRun() runs.ID { return t.runs[len(t.runs)-1] }

func (p *Paper) title(id runs.Title) *title {
	t := p.titles[id]
	if t == nil {
		t = &title{}
		p.titles[id] = t
	}
	return t
}

// advance ends the periods that are over.
func (p *Paper) advance(now time.Time) {
	if now.Before(p.ends) {
		return
	}
	idle := now.Sub(p.ends).Truncate(p.period)
	p.ends = p.ends.Add(idle + p.period)
	for id, t := range p.titles {
		t.last, t.this = t.this, 0
		if idle > 0 {
			t.last = 0
		}
		if t.last == 0 && len(t.runs) == 0 {
			delete(p.titles, id)
		}
		p.rerank(t)
	}
}

func (p *Paper) rerank(t *title) {
	if t.rank != nil {
		heap.Remove(t.rank, t.at)
		t.rank = nil
	}
	if len(t.runs) == 0 {
		return
	}
	t.rank = &p.falling
	if t.rises() {
		t.rank = &p.rising
	}
	heap.Push(t.rank, t)
}

// ranking is a heap of titles with the fewest recent viewings on top.
type ranking []*title

func (r ranking) least() *title {
	if len(r) == 0 {
		return nil
	}
	return r[0]
}

func (r ranking) Len() int           { return len(r) }
func (r ranking) Less(i, j int) bool { return r[i].this+r[i].last < r[j].this+r[j].last }

func (r ranking) Swap(i, j int) {
	r[i], r[j] = r[j], r[i]
	r[i].at, r[j].at = i, j
}

func (r *ranking) Push(x any) {
	t := x.(*title)
	t.at = len(*r)
	*r = append(*r, t)
}

func (r *ranking) Pop() any {
	t := (*r)[len(*r)-1]
	*r = (*r)[:len(*r)-1]
	return t
}
