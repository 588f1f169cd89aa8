package cluster

import (
	"context"
	"errors"
	"time"

	"origin/internal/catalog"
	"origin/internal/media"
)

const (
	// holdPatience keeps a title that is slow to index from holding up the others.
	holdPatience = 2 * time.Second
	// retryHolds is the pause before a hold that failed is tried again.
	retryHolds = 5 * time.Second
)

// obey follows the orders that come from etcd, until ctx ends.
func (c *Cluster) obey(ctx context.Context) {
	c.handInHolds(ctx)
	for retry := time.Tick(retryHolds); ; {
		select {
		case <-ctx.Done():
			return
		case <-c.orders.arrived:
		case <-retry:
			c.orders.retry()
		}
		b := c.orders.next()
		for key := range b.purges {
			if c.parts.Fetcher.Purge(ctx, key) != nil {
				return // ctx has ended, and the next start purges again
			}
		}
		for key, h := range b.holds {
			c.orders.tried(key, h, c.keep(ctx, key, h))
		}
		if c.orders.done(b); len(b.purges) > 0 {
			c.save()
		}
	}
}

// keep makes this node hold a title as ordered. It returns an error that may pass.
func (c *Cluster) keep(ctx context.Context, key string, h hold) (err error) {
	ctx, cancel := context.WithTimeout(ctx, holdPatience)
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

// handInHolds publishes the pins that a node had before it was first in a cluster,
// unless the cluster has orders of its own for those titles.
func (c *Cluster) handInHolds(ctx context.Context) {
	if !c.saved.newcomer || c.session.Load() == nil {
		return
	}
	for _, held := range c.parts.Fetcher.Held() {
		if c.orders.pending(held.Key) {
			continue
		}
		if _, err := c.publish(ctx, held.Key, false); err != nil {
			c.Log.Warn("cannot tell the other nodes of a pin; pin the title again", "key", held.Key, "err", err)
		}
	}
}
