package cluster

import (
	"context"
	"sync"
	"sync/atomic"
)

// maxNotices bounds what waits to be told to a peer. It is some seconds' worth
// for the most viewers, and whatever is lost the next notice makes good.
const maxNotices = 1 << 14

// peer is another node.
type peer struct {
	url        string
	member     atomic.Pointer[Member]
	registered atomic.Bool
	relaying   atomic.Int64  // reads of it that are under way
	prompted   chan struct{} // signals that it is to be called now

	mu      sync.Mutex
	last    Load
	silence error           // why it is down, or nil
	up      context.Context // ends when it goes down, and with it every request to it
	down    context.CancelFunc
	notices []notice
}

// newPeer returns a peer that is taken to be up.
func newPeer(ctx context.Context, m Member) *peer {
	p := &peer{url: m.URL, prompted: make(chan struct{}, 1)}
	p.member.Store(&m)
	p.up, p.down = context.WithCancel(ctx)
	return p
}

func (p *peer) prompt() {
	select {
	case p.prompted <- struct{}{}:
	default:
	}
}

func (p *peer) state() (Load, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.last, p.silence
}

func (p *peer) load() Load {
	last, _ := p.state()
	return last
}

func (p *peer) serves() bool {
	last, silence := p.state()
	return silence == nil && !last.Draining
}

// whileUp returns a context that also ends if the peer goes down.
func (p *peer) whileUp(ctx context.Context) (context.Context, context.CancelFunc) {
	p.mu.Lock()
	up := p.up
	p.mu.Unlock()
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(up, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

// answered takes in the outcome of a call, and reports whether that changes
// whether the peer is up.
func (p *peer) answered(ctx context.Context, load Load, err error) (changed bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	changed = (p.silence == nil) != (err == nil)
	p.last, p.silence = load, err
	switch {
	case changed && err == nil:
		p.up, p.down = context.WithCancel(ctx)
	case changed:
		p.down()
	}
	return changed
}

func (p *peer) tell(n notice) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.silence == nil && len(p.notices) < maxNotices {
		p.notices = append(p.notices, n)
	}
}

func (p *peer) takeNotices() (all []notice) {
	p.mu.Lock()
	defer p.mu.Unlock()
	all, p.notices = p.notices, nil
	return all
}
