package window

import "origin/internal/chunks"

// expectation is shared by all who wait for someone to claim one chunk.
type expectation struct {
	claimed chan struct{}
	waiters int
}

// Expect returns a channel that is closed once a chunk is in RAM or on its way,
// and a function to call when the caller no longer cares.
func (p *Pool) Expect(id chunks.ID) (claimed <-chan struct{}, forget func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	e := p.expected[id]
	if e == nil {
		e = &expectation{claimed: make(chan struct{})}
		p.expected[id] = e
	}
	if p.buffers[id] != nil {
		p.announce(id)
	}
	e.waiters++
	return e.claimed, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if e.waiters--; e.waiters == 0 && p.expected[id] == e {
			delete(p.expected, id)
		}
	}
}

func (p *Pool) announce(id chunks.ID) {
	if e := p.expected[id]; e != nil {
		close(e.claimed)
		delete(p.expected, id)
	}
}

// Has reports whether a chunk is in RAM or on its way.
func (p *Pool) Has(id chunks.ID) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.buffers[id] != nil
}
