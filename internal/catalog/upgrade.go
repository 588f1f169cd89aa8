package catalog

import (
	"context"
	"errors"
	"sync"
	"time"

	"origin/internal/catalog/indexer"
	"origin/internal/media"
	"origin/internal/packager"
)

// Upgrade returns the same version of a title with a current index; see
// [packager.IsCurrent]. If need be, it has the source indexed again, and waits for
// that as Title does. Whatever the outcome, the title stays ready and t stays valid.
//
// It returns ErrNotFound if the version has gone. After a failure, it returns the
// same error for a while, and reads nothing.
func (c *Catalog) Upgrade(ctx context.Context, t *Title) (*Title, error) {
	if packager.IsCurrent(t.Index) {
		return t, nil
	}
	waiting, cancel := context.WithTimeout(ctx, indexTimeout)
	defer cancel()
	for {
		e, err := c.entries.loadIndex(ctx, t.Key)
		switch {
		case err != nil:
			return nil, err
		case e == nil || e.Version != t.Version:
			return nil, ErrNotFound
		case e.State == Failed:
			return nil, failureOf(e.Record)
		case e.title != nil && packager.IsCurrent(e.title.Index):
			return e.title, nil
		}
		job, err := c.builder.startJobFor(e, indexer.Requested)
		if err == nil {
			err = awaitJob(ctx, waiting, job)
		}
		if err != nil {
			return nil, err
		}
	}
}

// startJobFor is like startJob, but upgrades the index of a title that is ready. It
// returns the error of a failed upgrade until the next attempt is due.
func (b *builder) startJobFor(e *entry, why indexer.Cause) (*indexer.Job, error) {
	if e.State != Ready {
		return b.startJob(e.Key, why), nil
	}
	if err := b.failedUpgrades.recent(e.Record); err != nil {
		return nil, err
	}
	return b.jobs.Start(e.Key, why, b.upgrade), nil
}

// upgrade replaces a ready title's index by a current one. Nothing is stored until
// that is whole, so a failure or a crash leaves the title as it was.
func (b *builder) upgrade(ctx context.Context, job *indexer.Job) error {
	e := b.entries.known(job.Key)
	if e == nil || e.State != Ready || e.Facts >= media.Facts {
		return nil
	}
	if err := b.failedUpgrades.recent(e.Record); err != nil {
		return err // the job before this one failed after the caller had looked
	}
	index, start, err := b.obtain(ctx, job, e, media.Facts)
	switch {
	case err == nil:
		b.entries.saveIfCurrent(readyRecord(e.object.Object, index), index)
		b.changed(e.Key)
		b.durations.WithLabelValues(string(Ready)).Observe(time.Since(start).Seconds())
		b.log.Info("upgraded an index", "key", e.Key, "version", e.Version, "took", time.Since(start).Round(time.Millisecond))
		return nil
	case ctx.Err() != nil, errors.Is(err, errReplaced):
		return b.ctx.Err() // nil if only the job was cancelled
	}
	b.failedUpgrades.add(e.Record, err)
	b.log.Warn("cannot upgrade an index; the title still plays as MPEG-TS", "key", e.Key, "err", err)
	return err
}

const (
	// The pause after an upgrade that could not read the archive doubles from
	// firstUpgradePause to maxUpgradePause. It is short because viewers are waiting.
	firstUpgradePause = time.Second
	maxUpgradePause   = 30 * time.Second
	// maxFailedUpgrades bounds the failures that are remembered.
	maxFailedUpgrades = 4096
)

// failedUpgrades remembers why upgrades failed, so that a crowd of viewers cannot have
// a source read over and over. It is not stored: a restart allows another attempt.
type failedUpgrades struct {
	mu        sync.Mutex
	byVersion map[versioned]failedUpgrade
}

type failedUpgrade struct {
	err   error
	at    time.Time
	pause time.Duration
}

func (fs *failedUpgrades) add(r Record, err error) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if fs.byVersion == nil || len(fs.byVersion) >= maxFailedUpgrades {
		fs.byVersion = map[versioned]failedUpgrade{}
	}
	id := versionedOf(r)
	pause := min(max(2*fs.byVersion[id].pause, firstUpgradePause), maxUpgradePause)
	if _, unplayable := errors.AsType[*media.UnplayableError](err); unplayable {
		pause = maxRetryPause // the same bytes would be refused again
	}
	fs.byVersion[id] = failedUpgrade{err, time.Now(), pause}
}

// recent returns the error of a title's last upgrade, unless the next is due.
func (fs *failedUpgrades) recent(r Record) error {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if f := fs.byVersion[versionedOf(r)]; time.Since(f.at) < f.pause {
		return f.err
	}
	return nil
}
