package catalog

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"origin/internal/archive"
	"origin/internal/catalog/indexer"
	"origin/internal/catalog/store"
	"origin/internal/chunks"
	"origin/internal/media"
	"origin/internal/packager"
)

const (
	// The backlog and the announced titles enter the queue a few at a time.
	backlogIndexers   = 2
	announcedIndexers = 2
	// maxAnnounced bounds the titles that wait to be indexed after Changed. Any
	// more stay pending until the next listing or request.
	maxAnnounced = 4096
)

// A builder turns pending titles and upgrades into jobs of the indexing queue, and
// saves the results.
type builder struct {
	ctx       context.Context
	jobs      *indexer.Queue
	entries   *entries
	checker   *checker
	changed   func(key string) // called when a record has changed, with no lock held
	store     *store.Store
	sources   sources
	peers     Peers
	retry     backoff
	durations *prometheus.HistogramVec
	log       *slog.Logger

	failedUpgrades failedUpgrades

	backlog   chan struct{} // signals that a listing may have found work
	announced chan string   // the keys that Changed wants indexed
}

// startJob queues a title to be indexed, or returns the job that it has. It
// returns nil if the queue is full.
func (b *builder) startJob(key string, why indexer.Cause) *indexer.Job {
	return b.jobs.Start(key, why, b.index)
}

// indexBacklog works through the pending titles after each listing. The store
// is the queue, so a backlog of any length takes no memory.
func (b *builder) indexBacklog() {
	for {
		select {
		case <-b.ctx.Done():
			return
		case <-b.backlog:
		}
		if b.peers != nil {
			// Its own titles come first, or all nodes would wait for the same few.
			b.indexPending(func(key string) bool { return b.peers.Indexes(chunks.TitleOf(key)) })
		}
		b.indexPending(func(string) bool { return true })
	}
}

func (b *builder) indexPending(chosen func(key string) bool) {
	if n := b.store.Counts(); n.Pending+n.Failed == 0 {
		return
	}
	var indexers errgroup.Group
	indexers.SetLimit(backlogIndexers)
	for h := range b.store.Titles(b.ctx, "") {
		if h.State == Ready || !chosen(h.Key) {
			continue
		}
		if r, ok := b.store.Record(h.Key); ok && awaitsIndex(r) && b.retry.due(r) {
			indexers.Go(func() error {
				b.startJob(r.Key, indexer.Listed).Wait(b.ctx, false)
				return nil
			})
		}
	}
	_ = indexers.Wait() // a job records its own failure
}

// index makes a pending title ready or failed. It returns an error only if the
// archive could not be read; the title then stays pending.
func (b *builder) index(ctx context.Context, job *indexer.Job) error {
	key := job.Key
	e := b.entries.known(key)
	if e == nil || !awaitsIndex(e.Record) {
		b.entries.storeAgain(key)
		return nil
	}
	defer b.changed(key)
	e, _ = b.checker.identify(ctx, e) // what fails here fails the first read too
	index, start, err := b.obtain(ctx, job, e, 0)
	e, _ = b.checker.identify(ctx, e) // a bucket gives the id with the bytes

	r := recordOf(e.object.Object, Pending)
	_, unplayable := errors.AsType[*media.UnplayableError](err)
	switch {
	case err == nil:
		r = readyRecord(e.object.Object, index)
		b.log.Info("indexed", "key", key, "version", r.Version, "took", time.Since(start).Round(time.Millisecond))
	case ctx.Err() != nil, errors.Is(err, errReplaced):
		return b.ctx.Err() // nil if only the job was cancelled
	case errors.Is(err, ErrCold):
		r.State, r.Cold, r.Facts, r.Error, err = Failed, true, media.Facts, ErrCold.Error(), nil
		if r.Attempts, r.RetryAt = b.retry.postpone(e.Record); !e.Cold {
			b.log.Warn("title cannot be played", "key", key, "reason", r.Error)
		}
	case unplayable:
		r.State, r.Facts, r.Error, err = Failed, media.Facts, err.Error(), nil
		b.log.Warn("title cannot be played", "key", key, "reason", r.Error)
	default:
		r.Error = err.Error()
		r.Attempts, r.RetryAt = b.retry.postpone(e.Record)
		if r.Error != e.Error {
			b.log.Warn("cannot read a title; it will be tried again", "key", key, "err", err)
		}
	}
	b.durations.WithLabelValues(string(r.State)).Observe(time.Since(start).Seconds())
	b.entries.saveIfCurrent(r, index)
	return err
}

func (b *builder) wakeBacklog() {
	select {
	case b.backlog <- struct{}{}:
	default:
	}
}

// indexAnnounced hands the titles that Changed has announced to the indexing
// queue, one after another. A request for one that is still waiting overtakes it.
func (b *builder) indexAnnounced() {
	for {
		select {
		case <-b.ctx.Done():
			return
		case key := <-b.announced:
			if earlier := b.jobs.Find(key); earlier != nil {
				earlier.Wait(b.ctx, false) // it may be for the version before
			}
			b.startJob(key, indexer.Announced).Wait(b.ctx, false)
		}
	}
}

// errReplaced means that the version being indexed is no longer in the archive.
var errReplaced = errors.New("the title has been replaced or deleted")

// obtain borrows or builds an index of at least the given media.Facts. It also
// returns when the work began, which leaves out the wait in the queue.
func (b *builder) obtain(ctx context.Context, job *indexer.Job, e *entry, facts int) (*media.Index, time.Time, error) {
	start := time.Now()
	index, err := b.borrow(ctx, job, e.Record, facts)
	if index == nil && err == nil {
		build := packager.BuildWithin
		if isSilent(e.Key) {
			build = packager.BuildSilent
		}
		index, start, err = job.Build(ctx, build, source{b.sources, ctx, job, e.object.Object}, b.log)
	}
	if ctx.Err() == nil && (errors.Is(err, archive.ErrChanged) || errors.Is(err, archive.ErrNotFound)) {
		_, _ = b.checker.checks.afresh(b.ctx, e.Key) // a check logs its own failure
		if now := b.entries.known(e.Key); now == nil || now.Version != e.Version {
			return nil, start, errReplaced
		}
		// Not wrapped, or a caller would take the title for replaced or deleted.
		err = fmt.Errorf("the archive refuses to read the version that it lists: %s", err.Error())
	}
	return index, start, err
}

func (b *builder) borrow(ctx context.Context, job *indexer.Job, r Record, facts int) (*media.Index, error) {
	if b.peers == nil {
		return nil, nil
	}
	index, err := b.peers.Borrow(ctx, Loan{Key: r.Key, Version: r.Version, Facts: facts, Size: r.Size, Follow: job.Follow}, job.Awaited)
	if index != nil && (index.Revision != media.Revision || index.SourceSize != r.Size || index.Facts < facts) {
		return nil, nil
	}
	return index, err
}
