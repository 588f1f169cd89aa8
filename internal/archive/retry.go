package archive

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/minio/minio-go/v7"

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
	attempts int // the most in a row
	failures int // since the last progress
}

// run repeats a call until it succeeds, or its error is the one to report.
func (r *retrier) run(ctx context.Context, c *client, call func(*minio.Core) error) error {
	for {
		err := c.do(ctx, call)
		if err == nil {
			return nil
		}
		if err := r.after(ctx, err); err != nil {
			return err
		}
	}
}

// after takes the error of an attempt. It pauses and returns nil if another
// attempt should follow, and otherwise returns the error to report.
func (r *retrier) after(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	r.metrics.failure(ctx, r.op, err)
	if c := causeOf(err); isDefinitive(err) || (c != causeTimeout && c != causeUnavailable) {
		return err
	}
	if r.failures++; r.failures == r.attempts {
		return fmt.Errorf("after %d attempts: %w", r.attempts, err)
	}
	pause := firstPause << (r.failures - 1)
	return clock.Sleep(ctx, pause/2+rand.N(pause/2))
}

// progress resets the count of failures, so that a long read survives any number of
// broken connections as long as it advances between them.
func (r *retrier) progress() { r.failures = 0 }
