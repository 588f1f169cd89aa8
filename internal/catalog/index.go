package catalog

import (
	"context"
	"errors"
	"fmt"
	"path"
	"time"

	"golang.org/x/sync/errgroup"

	"origin/internal/archive"
	"origin/internal/catalog/indexer"
	"origin/internal/media"
	"origin/internal/runs"
)

// The backlog and the announced titles enter the queue a few at a time.
const (
	backlogIndexers   = 2
	announcedIndexers = 2
)

// startJob queues a title to be indexed, or returns the job that it has. It
// returns nil if the queue is full.
func (c *Catalog) startJob(key string, why indexer.Cause) *indexer.Job {
	return c.jobs.Start(key, why, c.index)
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
	if c.store.Counts().Pending == 0 {
		return
	}
	var indexers errgroup.Group
	indexers.SetLimit(backlogIndexers)
	for b := range c.store.Titles(c.ctx, "") {
		if b.State != Pending || !chosen(b.Key) {
			continue
		}
		if r, ok := c.store.Record(b.Key); ok && c.due(r) {
			indexers.Go(func() error {
				c.startJob(r.Key, indexer.Listed).Wait(c.ctx, false)
				return nil
			})
		}
	}
	_ = indexers.Wait() // a job records its own failure
}

// index makes a pending title ready or failed. It returns an error only if the
// archive could not be read; the title then stays pending.
func (c *Catalog) index(ctx context.Context, job *indexer.Job) error {
	key := job.Key
	e := c.known(key)
	if e == nil || e.State != Pending {
		c.storeAgain(key)
		return nil
	}
	defer c.queueLadderCheck(path.Dir(key))
	start := time.Now()
	index, err := c.borrow(ctx, job, e.Record)
	if index == nil && err == nil {
		index, start, err = job.Build(ctx, source{Catalog: c, ctx: ctx, job: job, object: e.object.Object}, c.log)
	}

	r := recordOf(e.object.Object, Pending)
	_, unplayable := errors.AsType[*media.UnplayableError](err)
	switch {
	case err == nil:
		r.State, r.Summary = Ready, summarize(index)
		c.log.Info("indexed", "key", key, "version", r.Version, "took", time.Since(start).Round(time.Millisecond))
	case ctx.Err() != nil:
		return c.ctx.Err() // nil if only the job was cancelled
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

	defer c.lockKey(key)()
	if now := c.load(key); now != nil && now.Version == r.Version {
		c.save(r, index, *now.checked.Load())
	}
	return err
}
