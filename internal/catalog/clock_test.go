package catalog

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/clock/clocktest"
	"origin/internal/media"
	"origin/internal/runs"
)

func TestAListingExpiresTheSamePackagesWhenTheClockIsStepped(t *testing.T) {
	for _, step := range []time.Duration{-time.Hour, time.Hour} {
		var p packages
		start := time.Now()
		p.add("gone", start.Add(-time.Second))
		p.add("listed", clocktest.Stepped(t, start.Add(time.Second), -step))
		p.expire(clocktest.Stepped(t, start, step))
		if gone, listed := p.holds("gone/1.ts"), p.holds("listed/1.ts"); gone || !listed {
			t.Errorf("after a step of %v, it holds the package that is gone: %v, and the listed one: %v", step, gone, listed)
		}
	}
}

// soleIndexer is a cluster in which this node indexes everything.
type soleIndexer struct{}

func (soleIndexer) Indexes(runs.Title) bool { return true }

func (soleIndexer) Borrow(context.Context, string, string, func() bool) (*media.Index, error) {
	return nil, nil
}

func TestARetryFromBeforeTheClockWasSetBackHoldsUpNoBorrower(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := &unreadable{oneFilm: newOneFilm()}
		c := open(t, a, t.TempDir(), false)
		time.Sleep(time.Second)
		synctest.Wait()
		c.peers = soleIndexer{}
		a.mended.Store(true)
		r, _ := c.store.Record("film.ts")
		if _, err := c.Lend(t.Context(), r.Key, r.Version, false); err == nil || err.Error() != r.Error {
			t.Errorf("within the pause, a borrower gets %v, want %q", err, r.Error)
		}
		r.RetryAt = r.RetryAt.AddDate(1, 0, 0)
		c.save(r, nil, time.Now())
		if _, err := c.Lend(t.Context(), r.Key, r.Version, false); err != nil && !errors.Is(err, ErrIndexing) {
			t.Errorf("a borrower is turned away: %v", err)
		}
	})
}
