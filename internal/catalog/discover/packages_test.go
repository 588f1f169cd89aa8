package discover

import (
	"testing"
	"time"

	"origin/internal/clock/clocktest"
)

func TestAListingExpiresTheSamePackagesWhenTheClockIsStepped(t *testing.T) {
	for _, step := range []time.Duration{-time.Hour, time.Hour} {
		var p Packages
		start := time.Now()
		p.Add("gone", start.Add(-time.Second))
		p.Add("listed", clocktest.Stepped(t, start.Add(time.Second), -step))
		p.Expire(clocktest.Stepped(t, start, step))
		if gone, listed := p.Holds("gone/1.ts"), p.Holds("listed/1.ts"); gone || !listed {
			t.Errorf("after a step of %v, it holds the package that is gone: %v, and the listed one: %v", step, gone, listed)
		}
	}
}
