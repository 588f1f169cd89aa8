package cluster

import (
	"context"
	"sync"
)

// gate stands for something that is up or down, and ends the work that depends on
// it when it goes down. The zero gate is up.
type gate struct {
	mu    sync.Mutex
	cause error           // why it is down
	up    context.Context // made when first needed
	shut  context.CancelCauseFunc
}

// set marks it up for a nil cause and down for any other, and reports a change.
func (g *gate) set(cause error) (changed bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	changed, g.cause = (g.cause == nil) != (cause == nil), cause
	if cause != nil && g.up != nil {
		g.shut(cause)
		g.up = nil
	}
	return changed
}

func (g *gate) err() error {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.cause
}

// whileUp returns a context that also ends, with its cause, if the gate is or goes down.
func (g *gate) whileUp(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.cause != nil {
		cancel(g.cause)
		return ctx, func() {}
	}
	if g.up == nil {
		g.up, g.shut = context.WithCancelCause(context.Background())
	}
	up := g.up
	stop := context.AfterFunc(up, func() { cancel(context.Cause(up)) })
	return ctx, func() {
		stop()
		cancel(nil)
	}
}
