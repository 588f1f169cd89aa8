package pins

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"origin/internal/catalog"
	"origin/internal/media"
	"origin/internal/prefetch"
)

const (
	// holdTimeout keeps a title that is slow to index from holding up the others.
	holdTimeout = 2 * time.Second
	// retryHolds is the pause before a hold that failed is tried again.
	retryHolds = 5 * time.Second
)

// Applier applies a queue's commands to this node's cache.
type Applier struct {
	Queue   *Queue
	Fetcher *prefetch.Fetcher
	Publish func(ctx context.Context, key string, h Hold, purged bool) (revision int64, err error)
	Save    func() // stores the queue's mark and unsent commands
	Log     *slog.Logger
}

// Run applies commands until ctx ends.
func (a *Applier) Run(ctx context.Context) {
	for retry := time.Tick(retryHolds); ; {
		select {
		case <-ctx.Done():
			return
		case <-a.Queue.arrived:
		case <-retry:
			a.Queue.retry()
		}
		b := a.Queue.next()
		published := a.publishUnsent(ctx, b)
		for key := range b.purges {
			if a.Fetcher.Purge(ctx, key) != nil {
				return // ctx has ended, and the next start purges again
			}
		}
		for key, h := range b.holds {
			a.Queue.tried(key, h, a.keep(ctx, key, h))
		}
		if a.Queue.done(b); published || len(b.purges) > 0 {
			a.Save()
		}
	}
}

// keep applies a hold. It returns only errors that are worth a retry.
func (a *Applier) keep(ctx context.Context, key string, h Hold) (err error) {
	ctx, cancel := context.WithTimeout(ctx, holdTimeout)
	defer cancel()
	switch now := a.Fetcher.Status(key); {
	case now.Pinned == h.Pinned && now.WarmUntil.Equal(h.Until):
	case h.Pinned:
		err = a.Fetcher.Pin(ctx, key)
	default:
		if a.Fetcher.Release(key); h.Until.After(time.Now()) {
			err = a.Fetcher.WarmUntil(ctx, key, h.Until)
		}
	}
	if _, unplayable := errors.AsType[*media.UnplayableError](err); unplayable || errors.Is(err, catalog.ErrNotFound) {
		a.Log.Warn("cannot hold a title as the other nodes do", "key", key, "err", err)
		return nil
	}
	return err
}

// publishUnsent publishes the commands given here while etcd was unreachable and,
// if this etcd is new to the node, the local holds that it lacks. They replace the
// batch's older commands. It reports whether there is a change to save.
func (a *Applier) publishUnsent(ctx context.Context, b batch) (changed bool) {
	if applied, _ := a.Queue.Applied(); applied.Revision == 0 && b.mark.Revision > 0 {
		changed = true
		for _, held := range a.Fetcher.Held() {
			if _, commanded := b.holds[held.Key]; !commanded {
				a.Queue.KeepUnsent(held.Key, false)
			}
		}
	}
	var err error
	for key, purged := range a.Queue.Unsent() {
		delete(b.holds, key)
		delete(b.purges, key)
		if err == nil {
			_, err = a.Publish(ctx, key, HoldOf(a.Fetcher.Status(key)), purged)
		}
		if err == nil {
			a.Queue.sent(key)
			changed = true
		}
	}
	return changed
}
