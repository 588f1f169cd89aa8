package pfp

import (
	"cmp"
	"container/list"
	"slices"

	"origin/internal/chunks"
	"origin/internal/tier/compact"
	"origin/internal/tier/forecast"
	"origin/internal/tier/ranking"
)

const (
	// maxUncached bounds the titles that are remembered with no chunk on disk.
	maxUncached = 200_000
	// mixKept is the factor by which each viewing decays its title's rendition
	// mix: the record of which renditions were watched.
	mixKept = 31.0 / 32
)

type title struct {
	id               chunks.Title
	demand           forecast.Demand
	audited          uint64 // audit.repeats when its forecast was last entered
	viewed, included uint32 // as Policy.Entries
	streams          []*stream
	idle             *list.Element // its place in Policy.uncached
}

type stream struct {
	ranking.Place
	id      chunks.Stream
	title   *title
	watched float32       // recently, in whole lengths
	read    uint64        // the model's clock when a viewer last reached a chunk
	started bool          // viewings begin on it, unlike on an alternate audio stream
	stored  []chunk       // in order of play
	turn    *list.Element // its place in Policy.round
}

type chunk struct {
	n    uint32
	size int64
}

// title finds or makes a title's record.
func (p *Policy) title(id chunks.Title) *title {
	t := p.titles[id]
	if t == nil {
		t = &title{id: id}
		p.titles[id] = t
		p.file(t)
	}
	return t
}

// file moves a title into or out of the uncached list, and trims that list.
func (p *Policy) file(t *title) {
	switch cached := slices.ContainsFunc(t.streams, (*stream).cached); {
	case cached && t.idle != nil:
		p.uncached.Remove(t.idle)
		t.idle = nil
	case !cached && t.idle == nil:
		t.idle = p.uncached.PushBack(t)
	}
	p.forget()
}

// KeepAll stops or resumes the forgetting of titles that have no chunk stored. It
// is for the time in which the chunks on disk are not all known.
func (p *Policy) KeepAll(on bool) {
	p.keepAll = on
	p.forget()
}

func (p *Policy) forget() {
	for !p.keepAll && p.uncached.Len() > maxUncached {
		oldest := p.uncached.Remove(p.uncached.Front()).(*title)
		p.model.Forget(&oldest.demand)
		delete(p.titles, oldest.id)
	}
}

// stream finds or makes a stream's record. A new version of a rendition takes
// over from an old one of which nothing is stored.
func (t *title) stream(id chunks.Stream) *stream {
	var outdated *stream
	for _, s := range t.streams {
		if s.id == id {
			return s
		}
		if s.id.OutputID == id.OutputID && !s.cached() {
			outdated = s
		}
	}
	if outdated != nil {
		outdated.id = id
		return outdated
	}
	s := &stream{id: id, title: t}
	t.streams = append(t.streams, s)
	return s
}

func (t *title) start(id chunks.Stream) {
	t.stream(id).started = true
	for _, s := range t.streams {
		s.watched *= mixKept
	}
}

// share returns the fraction of a title's watching that goes to a stream. The streams
// on which viewings start add up to 1. An alternate audio stream plays along with any
// of them, so it can reach 1 by itself.
func (s *stream) share() float64 {
	var all float32
	for _, other := range s.title.streams {
		if other.started {
			all += other.watched
		}
	}
	if s.watched >= all {
		return 1
	}
	return float64(s.watched / all)
}

func (s *stream) cached() bool { return s.turn != nil }

func (s *stream) last() chunk { return s.stored[len(s.stored)-1] }

func (s *stream) has(n uint32) bool {
	at := s.find(n)
	return at < len(s.stored) && s.stored[at].n == n
}

func (s *stream) add(r chunk) { s.stored = compact.Insert(s.stored, s.find(r.n), r) }

func (s *stream) remove(n uint32) { s.stored = compact.Delete(s.stored, s.find(n)) }

func (s *stream) find(n uint32) int {
	at, _ := slices.BinarySearchFunc(s.stored, n, func(r chunk, n uint32) int { return cmp.Compare(r.n, n) })
	return at
}
