package prefetch

import (
	"testing"
	"time"

	"origin/internal/clock/clocktest"
)

func TestAStepBackDoesNotPutOffTheNextLookAtTheHolds(t *testing.T) {
	now := time.Now()
	stored := now.Add(time.Second).Round(0) // as from the file, or from another node
	f := &Fetcher{holds: map[string]hold{"film.ts": {key: "film.ts", until: stored}}}
	if wait := f.expire(now).Sub(clocktest.Stepped(t, now, -time.Hour)); wait != time.Second {
		t.Errorf("it waits %v, want 1s", wait)
	}
}
