package cluster

import (
	"sync"
	"sync/atomic"
)

// maxEvents bounds what waits to be told to a peer. It is some seconds' worth
// for the most viewers, and whatever is lost the next notice makes good.
const maxEvents = 1 << 14

// peer is another node.
type peer struct {
	url        string
	member     atomic.Pointer[Member]
	registered atomic.Bool
	relaying   atomic.Int64  // reads of it that are under way
	prompted   chan struct{} // signals that it is to be called now

	gate // is down while it does not answer
	last atomic.Pointer[Load]

	mu     sync.Mutex
	events []progressEvent
}

// newPeer returns a peer that is taken to be up.
func newPeer(m Member) *peer {
	p := &peer{url: m.URL, prompted: make(chan struct{}, 1)}
	p.member.Store(&m)
	p.last.Store(new(Load))
	return p
}

func (p *peer) prompt() {
	select {
	case p.prompted <- struct{}{}:
	default:
	}
}

func (p *peer) load() Load { return *p.last.Load() }

func (p *peer) serves() bool { return p.err() == nil && !p.load().Draining }

func (p *peer) enqueue(n progressEvent) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.events) < maxEvents {
		p.events = append(p.events, n)
	}
}

func (p *peer) takeEvents() (all []progressEvent) {
	p.mu.Lock()
	defer p.mu.Unlock()
	all, p.events = p.events, nil
	return all
}
