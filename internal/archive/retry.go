package archive

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"origin/internal/clock"
)

// A player is waiting, and retries by itself if it must. So there are few
// attempts, and the pauses between them add up to 350 ms at most.
const (
	maxAttempts = 4
	firstPause  = 50 * time.Millisecond
)

// A retrier is the one retry layer. It follows one operation.
type retrier struct {
	op       operation
	metrics  *metrics
	failures int // since the last progress
}

// after takes the error of an attempt. It pauses and returns nil if another
// attempt should follow, and otherwise returns the error to report.
func (r *retrier) after(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	r.metrics.failure(ctx, r.op, err)
	if c := causeOf(err); errors.Is(err, ErrNotFound) || (c != causeTimeout && c != causeUnavailable) {
		return err
	}
	if r.failures++; r.failures == maxAttempts {
		return fmt.Errorf("after %d attempts: %w", maxAttempts, err)
	}
	pause := firstPause << (r.failures - 1)
	return clock.Sleep(ctx, pause/2+rand.N(pause/2))
}

// progress forgives earlier failures, so that a long read survives any number
// of breaks as long as it gets somewhere between them.
func (r *retrier) progress() { r.failures = 0 }
