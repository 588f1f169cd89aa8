package catalog

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"origin/internal/archive"
	"origin/internal/clock"
)

const (
	// freshFor is how long a version is trusted after the archive showed it.
	freshFor = 20 * time.Second
	// doubtedFor replaces freshFor when a request suggests that it has changed.
	doubtedFor = 250 * time.Millisecond
	// checkTimeout is how long a request for a known key waits for the archive
	// to confirm it, before it goes on with what is known.
	checkTimeout = time.Second

	// maxChecks bounds the lookups that the archive is given at one time. With
	// maxFlights it caps what requests for unknown keys can cost.
	maxChecks = 64
)

// A checker compares entries with the archive, and knows how fresh each is.
type checker struct {
	archive  archive.Archive
	lookups  *semaphore.Weighted // shared with folder scans
	entries  *entries
	news     *news
	outdated func(old Object) // called with no lock held
	log      *slog.Logger

	identifications *flights[entry]

	checks    *flights[entry]
	listed    atomic.Pointer[time.Time] // the start of the last complete listing
	unreached atomic.Pointer[error]     // what Ready returns
}

// current returns a key's entry. If that is older than maxAge, it asks the
// archive again and waits at most timeout for the response. For an
// unknown key, it waits as long as the archive takes.
func (c *checker) current(ctx context.Context, key string, maxAge, timeout time.Duration) (*entry, error) {
	if isDerived(key) {
		return nil, ErrNotFound // it is reached only through its upload
	}
	e := c.entries.known(key)
	if e != nil && c.age(e) < maxAge {
		return e, nil
	}
	switch f, err := c.checks.refresh(ctx, key, e != nil, timeout); {
	case err != nil:
		return nil, err
	case f == nil, e != nil && f.err != nil && !errors.Is(f.err, ErrNotFound):
		return e, nil
	default:
		return f.value, f.err
	}
}

// age is how long ago the archive confirmed an entry. A complete listing
// confirms every title at once.
func (c *checker) age(e *entry) time.Duration {
	checked := *e.checked.Load()
	if listed := *c.listed.Load(); e.State != "" && listed.After(checked) {
		checked = listed
	}
	return time.Since(checked)
}

// check is the lookup of c.checks.
func (c *checker) check(ctx context.Context, key string) (*entry, error) {
	if err := c.lookups.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer c.lookups.Release(1)

	asked := time.Now()
	o, err := c.stat(ctx, key)
	switch {
	case err == nil:
		c.unreached.Store(nil)
		e := c.observe(key, &o, asked)
		e.headers.Store(&headers{o.Headers, asked})
		return e, nil
	case errors.Is(err, archive.ErrNotFound):
		c.observe(key, nil, asked)
	case ctx.Err() == nil:
		c.log.Warn("cannot look up a key in the archive", "key", key, "err", err)
		if e := c.entries.memory.get(key); e != nil {
			e.checked.Store(new(time.Now())) // spare the next requests the wait
		}
	}
	return nil, err
}

// observe calls entries.replace, and then outdated if a known version has gone.
func (c *checker) observe(key string, o *archive.Object, asked time.Time) *entry {
	e, outdated := c.entries.replace(key, o, asked)
	c.news.observed(e, outdated)
	if outdated != nil {
		c.outdated(outdated.object)
	}
	return e
}

// probe asks the archive about a key until it responds. On demand, there is no
// listing to show that it can be reached.
func (c *checker) probe(ctx context.Context) {
	for c.unreached.Load() != nil {
		if _, err := c.archive.Stat(ctx, ".origin-probe"); err == nil || errors.Is(err, archive.ErrNotFound) {
			c.unreached.Store(nil)
		} else {
			c.stillUnreached(err)
		}
		if clock.Sleep(ctx, retryScan) != nil {
			return
		}
	}
}

// stillUnreached makes err the error that Ready returns. It returns false, and changes
// nothing, once the archive has responded to any request.
func (c *checker) stillUnreached(err error) bool {
	before := c.unreached.Load()
	return before != nil && c.unreached.CompareAndSwap(before, &err)
}
