// Package clock waits in ways that can be cancelled.
package clock

import (
	"context"
	"time"
)

// Sleep waits for d, or returns the error of a ctx that ends first.
func Sleep(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return ctx.Err()
	}
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Every calls f after each interval, until ctx ends.
func Every(ctx context.Context, interval time.Duration, f func()) {
	for tick := time.Tick(interval); ; f() {
		select {
		case <-tick:
		case <-ctx.Done():
			return
		}
	}
}
