package picture

import (
	"context"
	"time"
)

const (
	// maxWaiting is enough for a page full of posters, whose browser would not ask again.
	maxWaiting  = 64
	waitTimeout = 20 * time.Second
	workTimeout = time.Minute
)

// A lane bounds how many pictures are being made, and how many wait for their turn.
type lane struct{ running, admitted chan struct{} }

func newLane(width int) *lane {
	return &lane{running: make(chan struct{}, width), admitted: make(chan struct{}, width+maxWaiting)}
}

// run calls work in its turn, or returns ErrBusy: at once if too many are waiting.
func (l *lane) run(ctx context.Context, work func(context.Context) ([]byte, error)) ([]byte, error) {
	select {
	case l.admitted <- struct{}{}:
		defer func() { <-l.admitted }()
	default:
		return nil, ErrBusy
	}
	select {
	case l.running <- struct{}{}:
		defer func() { <-l.running }()
	case <-time.After(waitTimeout):
		return nil, ErrBusy
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	ctx, cancel := context.WithTimeout(ctx, workTimeout)
	defer cancel()
	return work(ctx)
}
