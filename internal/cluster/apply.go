package cluster

import (
	"context"
	"errors"
	"time"

	"origin/internal/catalog"
	"origin/internal/media"
)

const (
	// holdTimeout keeps a title that is slow to index from holding up the others.
	holdTimeout = 2 * time.Second
	// retryHolds is the pause before a hold that failed is tried again.
	retryHolds = 5 * time.Second
)

// obey follows the orders that come from etcd, until ctx ends.
func (c *Cluster) apply(ctx context.Context) {
	for retry := time.Tick(retryHolds); ; {
		select {
		case <-ctx.Done():
			return
		case <-c.commands.arrived:
		case <-retry:
			c.commands.retry()
		}
		b := c.commands.next()
		published := c.publishUnsent(ctx, b)
		for key := range b.purges {
			if c.parts.Fetcher.Purge(ctx, key) != nil {
				return // ctx has ended, and the next start purges again
			}
		}
		for key, h := range b.holds {
			c.commands.tried(key, h, c.keep(ctx, key, h))
		}
		if c.commands.done(b); published || len(b.purges) > 0 {
			c.state.save()
		}
	}
}

// keep makes this node hold a title as ordered. It returns an error that may pass.
func (c *Cluster) keep(ctx context.Context, key string, h hold) (err error) {
	ctx, cancel := context.WithTimeout(ctx, holdTimeout)
	defer cancel()
	f := c.parts.Fetcher
	switch now := f.Status(key); {
	case now.Pinned == h.Pinned && now.WarmUntil.Equal(h.Until):
	case h.Pinned:
		err = f.Pin(ctx, key)
	default:
		if f.Release(key); h.Until.After(time.Now()) {
			err = f.WarmUntil(ctx, key, h.Until)
		}
	}
	if _, unplayable := errors.AsType[*media.UnplayableError](err); unplayable || errors.Is(err, catalog.ErrNotFound) {
		c.Log.Warn("cannot hold a title as the other nodes do", "key", key, "err", err)
		return nil
	}
	return err
}

// publishUnsent publishes what etcd lacks, and takes it out of a batch that is older: the
// orders that were given here while etcd was out of reach and, if this etcd is new
// to the node, those of its holds that etcd has no word on. It reports whether
// there is a change to save.
func (c *Cluster) publishUnsent(ctx context.Context, b batch) (changed bool) {
	if applied, _ := c.commands.applied(); applied.Revision == 0 && b.mark.Revision > 0 {
		changed = true
		for _, held := range c.parts.Fetcher.Held() {
			if _, commanded := b.holds[held.Key]; !commanded {
				c.commands.keepUnsent(held.Key, false)
			}
		}
	}
	var err error
	for key, purged := range c.commands.allUnsent() {
		delete(b.holds, key)
		delete(b.purges, key)
		if err == nil {
			_, err = c.registry.publish(ctx, key, holdOf(c.parts.Fetcher.Status(key)), purged)
		}
		if err == nil {
			c.commands.sent(key)
			changed = true
		}
	}
	return changed
}
