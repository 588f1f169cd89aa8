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
	for retry := time.Tick(retryHolds); ; {
		select {
		case <-ctx.Done():
			return
		case <-c.orders.arrived:
		case <-retry:
			c.orders.retry()
		}
		b := c.orders.next()
		handedIn := c.handIn(ctx, b)
		for key := range b.purges {
			if c.parts.Fetcher.Purge(ctx, key) != nil {
				return // ctx has ended, and the next start purges again
			}
		}
		for key, h := range b.holds {
			c.orders.tried(key, h, c.keep(ctx, key, h))
		}
		if c.orders.done(b); handedIn || len(b.purges) > 0 {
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

// handIn publishes what etcd lacks, and takes it out of a batch that is older: the
// orders that were given here while etcd was out of reach and, if this etcd is new
// to the node, those of its holds that etcd has no word on. It reports whether
// there is a change to save.
func (c *Cluster) handIn(ctx context.Context, b batch) (changed bool) {
	if obeyed, _ := c.orders.obeyed(); obeyed.Revision == 0 && b.mark.Revision > 0 {
		changed = true
		for _, held := range c.parts.Fetcher.Held() {
			if _, ordered := b.holds[held.Key]; !ordered {
				c.orders.keepUnsent(held.Key, false)
			}
		}
	}
	var err error
	for key, purged := range c.orders.allUnsent() {
		delete(b.holds, key)
		delete(b.purges, key)
		if err == nil {
			_, err = c.publish(ctx, key, purged)
		}
		if err == nil {
			c.orders.sent(key)
			changed = true
		}
	}
	return changed
}
