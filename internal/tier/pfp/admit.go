package pfp

import "origin/internal/chunks"

// writeCost is the assumed cost of writing a byte to disk, in bytes read from
// the archive. It stops chunks of about equal value from displacing each other.
const writeCost = 0.04

// Admit takes any chunk that fits. One that does not must be expected to save
// more bytes than its victims would, by enough to pay for writing it.
func (p *Policy) Admit(id chunks.ID, need int64) (victims []chunks.ID, ok bool) {
	if need <= 0 {
		return nil, true
	}
	t := p.titles[id.Title]
	if t == nil {
		return nil, false
	}
	reach := p.reach(t.stream(id.Stream), id.N)
	worth := func(displaced float64) bool {
		return reach > 0 && reach*p.model.Surplus(&t.demand, displaced/reach) > writeCost*p.shadow.trust()
	}

	var lost float64 // value times bytes, of the victims so far
	for left := need; left > 0; {
		s := p.least()
		if s == nil {
			return nil, false
		}
		last := s.last()
		// No later victim is worth less than this one.
		if !worth((lost + s.Value()*float64(left)) / float64(need)) {
			p.shadow.bypass(id)
			return nil, false
		}
		victims = append(victims, s.id.Chunk(int(last.n)))
		lost += s.Value() * float64(last.size)
		if left -= last.size; left > 0 {
			defer p.setAside(s)() // to uncover the next victim
		}
	}
	return victims, true
}

// setAside hides a stream's last chunk until the returned function is called.
func (p *Policy) setAside(s *stream) (restore func()) {
	all := s.stored
	if s.stored = all[:len(all)-1]; len(s.stored) > 0 {
		p.revalue(s)
	} else {
		p.ranked.Remove(s)
	}
	return func() {
		s.stored = all
		p.revalue(s)
	}
}

// Least returns the stored chunk that is worth least.
func (p *Policy) Least() (chunks.ID, bool) {
	s := p.least()
	if s == nil {
		return chunks.ID{}, false
	}
	return s.id.Chunk(int(s.last().n)), true
}

// least returns the stream of lowest value. It revalues the candidates first, so that
// none is evicted on a stale value.
func (p *Policy) least() *stream {
	for range revalued {
		s := p.ranked.Least()
		if s == nil {
			break
		}
		was := s.Value()
		if p.revalue(s); s.Value() <= was {
			return s
		}
	}
	return p.ranked.Least()
}
