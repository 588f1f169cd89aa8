package catalog

import (
	"context"
	"errors"
	"time"

	"origin/internal/archive"
)

const (
	// freshFor is how long a version is trusted after the archive showed it.
	freshFor = 20 * time.Second
	// doubtedFor replaces freshFor when a request suggests that it has changed.
	doubtedFor = 250 * time.Millisecond
	// checkTimeout is how long a request for a known key waits for the archive
	// to confirm it, before it goes on with what is known.
	checkTimeout = time.Second

	// maxChecks bounds the requests put to the archive at one time, and
	// maxQueuedChecks those that wait. They cap what unknown keys can cost.
	maxChecks       = 64
	maxQueuedChecks = 4096
)

// ErrBusy means that too many keys are waiting to be looked up in the archive.
var ErrBusy = errors.New("too many lookups are waiting for the archive")

// current returns a key's entry. If that is older than maxAge, it asks the
// archive again and waits at most timeout for the answer. For a key that it
// does not know, it waits as long as the archive takes.
func (c *Catalog) current(ctx context.Context, key string, maxAge, timeout time.Duration) (*entry, error) {
	e := c.known(key)
	if e != nil && c.age(e) < maxAge {
		return e, nil
	}
	check := c.check(key)
	switch responded, err := awaitRefresh(ctx, check, e != nil, timeout); {
	case err != nil:
		return nil, err
	case !responded, e != nil && check.err != nil && !errors.Is(check.err, ErrNotFound):
		return e, nil
	}
	return check.entry, check.err
}

// age is how long ago the archive confirmed an entry. A complete listing
// confirms every title at once.
func (c *Catalog) age(e *entry) time.Duration {
	checked := *e.checked.Load()
	if listed := *c.listed.Load(); e.State != "" && listed.After(checked) {
		checked = listed
	}
	return time.Since(checked)
}

// Recheck asks the archive about a key whose pinned read it has just refused.
func (c *Catalog) Recheck(ctx context.Context, key string) {
	_, _ = afresh(ctx, &c.checks, key, c.check) // a check logs its own failure
}

// check starts to ask the archive about a key, or joins whoever is asking. It
// returns nil if too many are waiting already.
func (c *Catalog) check(key string) *flight {
	return c.launch(&c.checks, key, maxQueuedChecks, func(ctx context.Context, _ *flight) (*entry, error) {
		if err := c.checkers.Acquire(ctx, 1); err != nil {
			return nil, err
		}
		defer c.checkers.Release(1)

		asked := time.Now()
		o, err := c.archive.Stat(ctx, key)
		switch {
		case err == nil:
			c.unreached.Store(nil)
			return c.observe(key, &o, asked), nil
		case errors.Is(err, archive.ErrNotFound):
			c.observe(key, nil, asked)
		case ctx.Err() == nil:
			c.log.Warn("cannot look up a key in the archive", "key", key, "err", err)
			if e := c.memory.get(key); e != nil {
				e.checked.Store(new(time.Now())) // spare the next requests the wait
			}
		}
		return nil, err
	})
}
