package catalog

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path"
	"runtime/debug"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"origin/internal/archive"
	"origin/internal/media"
	"origin/internal/runs"
)

// Titles that someone is waiting for have indexers of their own, so that they
// never queue behind a backlog. The counts bound the memory of indexing.
const (
	backlogIndexers   = 2
	announcedIndexers = 2
	lendingIndexers   = 2 // for other nodes' backlogs
	urgentIndexers    = 4
	maxQueuedJobs     = 1024
)

// indexNow starts to index a title that a request is waiting for, or joins the
// job that does. It returns nil if too many are waiting already.
func (c *Catalog) indexNow(key string) *flight {
	return c.startJob(key, maxQueuedJobs, c.urgent)
}

// startJob runs index as a key's job, unless it has one or there are limit in all.
func (c *Catalog) startJob(key string, limit int, indexers *semaphore.Weighted) *flight {
	return c.launch(&c.jobs, key, limit, func(ctx context.Context, job *flight) (*entry, error) {
		return nil, c.index(ctx, job, key, indexers)
	})
}

// indexBacklog works through the pending titles after each listing. The store
// is the queue, so a backlog of any length takes no memory.
func (c *Catalog) indexBacklog() {
	for {
		select {
		case <-c.ctx.Done():
			return
		case <-c.backlog:
		}
		if c.peers != nil {
			// Otherwise all nodes would wait for the same few titles.
			c.indexPending(func(key string) bool { return c.peers.Indexes(runs.TitleOf(key)) })
		}
		c.indexPending(func(string) bool { return true })
	}
}

func (c *Catalog) indexPending(chosen func(key string) bool) {
	if c.store.counts().Pending == 0 {
		return
	}
	var indexers errgroup.Group
	indexers.SetLimit(backlogIndexers)
	for b := range c.store.all(c.ctx, recordsBucket, "") {
		if b.state != Pending || !chosen(b.key) {
			continue
		}
		if r, ok := c.store.record(b.key); ok && c.due(r) {
			indexers.Go(func() error {
				c.indexUnasked(r.Key)
				return nil
			})
		}
	}
	_ = indexers.Wait() // a job records its own failure
}

// indexUnasked indexes a title that no request is waiting for yet.
func (c *Catalog) indexUnasked(key string) {
	c.startJob(key, math.MaxInt, nil).wait(c.ctx)
}

// index makes a pending title ready or failed. It returns an error only if the
// archive could not be read; the title then stays pending. If indexers is not
// nil, it waits for one of them before it reads.
func (c *Catalog) index(ctx context.Context, job *flight, key string, indexers *semaphore.Weighted) error {
	e := c.known(key)
	if e == nil || e.State != Pending {
		c.storeAgain(key)
		return nil
	}
	defer c.nominate(path.Dir(key))
	start := time.Now()
	index, err := c.borrow(ctx, job, e.Record) // with no indexer, as the lender may need ours
	if index == nil && err == nil {
		if indexers != nil {
			if indexers.Acquire(ctx, 1) != nil {
				return c.ctx.Err() // nil if only the object has changed
			}
			defer indexers.Release(1)
		}
		job.working.Store(true)
		start = time.Now()
		index, err = c.build(source{Catalog: c, ctx: ctx, job: job, object: e.object.Object})
	}

	r := recordOf(e.object.Object, Pending)
	_, unplayable := errors.AsType[*media.UnplayableError](err)
	switch {
	case err == nil:
		r.State, r.Summary = Ready, summarize(index)
		c.log.Info("indexed", "key", key, "version", r.Version, "took", time.Since(start).Round(time.Millisecond))
	case ctx.Err() != nil:
		return c.ctx.Err()
	case unplayable:
		r.State, r.Error, err = Failed, err.Error(), nil
		c.log.Warn("title cannot be played", "key", key, "reason", r.Error)
	case errors.Is(err, archive.ErrChanged), errors.Is(err, archive.ErrNotFound):
		c.Recheck(c.ctx, key)
		if now := c.known(key); now == nil || now.Version != e.Version {
			return nil
		}
		// Not wrapped, or a caller would take the title for replaced or deleted.
		err = fmt.Errorf("the archive refuses to read the version that it lists: %s", err.Error())
		fallthrough
	default:
		r.Error = err.Error()
		r.Attempts, r.RetryAt = c.postpone(e.Record)
		if r.Error != e.Error {
			c.log.Warn("cannot read a title; it will be tried again", "key", key, "err", err)
		}
	}
	c.metrics.indexed.WithLabelValues(string(r.State)).Observe(time.Since(start).Seconds())

	defer c.turn(key)()
	if now := c.load(key); now != nil && now.Version == r.Version {
		c.save(r, index, *now.checked.Load())
	}
	return err
}

// build indexes an object. A fault in a parser fails that title, not the server.
func (c *Catalog) build(src source) (index *media.Index, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			c.log.Error("indexer panicked", "key", src.object.Key, "panic", fault, "stack", string(debug.Stack()))
			err = &media.UnplayableError{Reason: fmt.Sprintf("the indexer crashed on this file (%v); please report it", fault)}
		}
	}()
	return media.Build(src)
}
