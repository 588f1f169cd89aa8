package catalog

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/chunks"
	"origin/internal/media"
)

// soleIndexer is a cluster in which this node indexes everything.
type soleIndexer struct{}

func (soleIndexer) Indexes(chunks.Title) bool { return true }

func (soleIndexer) Borrow(context.Context, Loan, func() bool) (*media.Index, error) {
	return nil, nil
}

func (soleIndexer) BorrowOld(context.Context, string, string) (OldVersion, bool) {
	return OldVersion{}, false
}

func TestARetryFromBeforeTheClockWasSetBackHoldsUpNoBorrower(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := &unreadable{oneFilm: newOneFilm()}
		c := open(t, a, t.TempDir(), false)
		time.Sleep(time.Second)
		synctest.Wait()
		c.builder.peers = soleIndexer{}
		a.mended.Store(true)
		r, _ := c.store.Record("film.ts")
		if _, err := c.Lend(t.Context(), Loan{Key: r.Key, Version: r.Version}, false); err == nil || err.Error() != r.Error {
			t.Errorf("within the pause, a borrower gets %v, want %q", err, r.Error)
		}
		r.RetryAt = r.RetryAt.AddDate(1, 0, 0)
		c.entries.saveIfCurrent(r, nil)
		if _, err := c.Lend(t.Context(), Loan{Key: r.Key, Version: r.Version}, false); err != nil && !errors.Is(err, ErrIndexing) {
			t.Errorf("a borrower is turned away: %v", err)
		}
	})
}
