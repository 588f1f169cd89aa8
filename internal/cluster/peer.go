package cluster

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"sync/atomic"

	"origin/internal/cluster/rpc"
)

// maxEvents bounds a peer's queue of progress events, at a few seconds' worth under
// the highest load. A viewer's next event makes up for one that is dropped.
const maxEvents = 1 << 14

// peer is another node.
type peer struct {
	url        string
	endpoint   *rpc.Endpoint
	member     atomic.Pointer[Member]
	registered atomic.Bool
	relaying   atomic.Int64  // reads of it that are under way
	prompted   chan struct{} // asks for a heartbeat now

	gate // down while the peer does not respond
	last atomic.Pointer[Load]

	mu     sync.Mutex
	events []progressEvent
}

// newPeer returns a peer that is assumed to be up.
func newPeer(m Member, endpoint *rpc.Endpoint) *peer {
	p := &peer{url: m.URL, endpoint: endpoint, prompted: make(chan struct{}, 1)}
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

func (p *peer) post(ctx context.Context, route string, request any) (*http.Response, error) {
	res, err := p.endpoint.Post(ctx, p.url, route, request)
	if _, refused := errors.AsType[*rpc.RefusalError](err); err != nil && !refused && ctx.Err() == nil && route != heartbeatRoute {
		p.prompt() // to find out at once whether it is down
	}
	return res, err
}

// call sends a request to a peer, and gives up if the peer is or goes down.
func call[Resp any](ctx context.Context, p *peer, route string, request any) (Resp, error) {
	ctx, cancel := p.whileUp(ctx)
	defer cancel()
	return rpc.Read[Resp](p.post(ctx, route, request)) //nolint:bodyclose // Read closes it
}
