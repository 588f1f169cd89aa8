package derive

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/clock"
	"origin/internal/derive/ffmpeg"
	"origin/internal/derive/store"
)

const (
	// renewEvery is how often a claim is renewed, and so how fresh other nodes' progress is.
	renewEvery = 2 * time.Second
	// releaseTimeout bounds the release of a claim after its job has been stopped.
	releaseTimeout = 3 * time.Second
	// shutdownGrace is how long a failure waits to be recorded. A service manager may signal
	// ffmpeg just before the origin, and that must not count against the title.
	shutdownGrace = 100 * time.Millisecond
)

// errOutdated means that a job's source has been replaced or deleted.
var errOutdated = errors.New("the source has been replaced or deleted")

// A runner takes jobs from the queue, and sees that only one node does each.
type runner struct {
	queue   *queue
	journal *journal
	works   *works
	encoder *encoder
	store   *store.Store
	catalog *catalog.Catalog
	metrics *metrics
	log     *slog.Logger
}

// work does one job after another, until ctx ends. The job that it has then stays in the
// queue, for the next process.
func (r *runner) work(ctx context.Context) {
	for {
		j := r.queue.next(ctx)
		if j == nil {
			return
		}
		result, err := r.attempt(ctx, j)
		if ctx.Err() != nil {
			return
		}
		r.works.forget(j.id)
		r.settle(j, result, err)
	}
}

// settle ends a job or puts it back, by what an attempt has come to.
func (r *runner) settle(j *job, result store.Result, err error) {
	log := r.log.With("key", j.id.key, "task", j.id.task)
	switch full, isFull := errors.AsType[*store.FullError](err); {
	case err == nil && result.Error == "":
		r.queue.end(j, Done, "")
	case err == nil:
		r.queue.end(j, Failed, result.Error)
	case errors.Is(err, store.ErrClaimed): // this node takes over if that one dies
		r.queue.putBack(j, func(j *job) { j.notBefore = time.Now().Add(progressFor) })
	case errors.Is(err, errOutdated):
		log.Info("job stopped, as its source has been replaced or deleted")
		r.metrics.count(j.id.task, outcomeOutdated)
		r.queue.end(j, "", "")
		r.store.Outdated(j.id.source()) // the job may have written to the folder since it was removed
	case isFull:
		log.Warn("no room for derived tracks", "err", full)
		r.metrics.count(j.id.task, outcomeFull)
		r.queue.update(j, func(j *job) { j.postpone() })
		r.queue.end(j, Full, full.Reason)
	default:
		log.Warn("job put off; will try again", "err", err)
		r.metrics.count(j.id.task, outcomePostponed)
		r.queue.putBack(j, func(j *job) { j.postpone(); j.status.Error = err.Error() })
	}
}

// attempt returns a job's result, whichever node has come to it. After an error, the job
// may yet succeed.
func (r *runner) attempt(ctx context.Context, j *job) (store.Result, error) {
	source := j.id.source()
	if err := checkSource(ctx, r.catalog, source); err != nil {
		return store.Result{}, err
	}
	r.journal.flush(ctx) // so that the node knows its claim after a crash
	claim, err := r.store.Claim(ctx, source, j.id.task, r.journal.node)
	if err != nil {
		return store.Result{}, err
	}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), releaseTimeout)
		defer cancel()
		_ = claim.Release(ctx) // failing that, it goes stale
	}()

	work, err := r.store.Work(ctx, source, j.id.task)
	switch {
	case err != nil:
		return store.Result{}, err
	case work.Result != nil:
		r.encoder.publish(ctx, source.Key)
		return *work.Result, nil
	}
	began := time.Now()
	result, err := r.encode(ctx, j, claim, work)
	if err == nil {
		err = claim.Finish(ctx, result)
	}
	if err == nil {
		r.report(j.id, result, time.Since(began))
	}
	return result, err
}

// encode keeps a claim live while the encoder works, and tells a failure from a setback.
func (r *runner) encode(ctx context.Context, j *job, claim *store.Claim, work store.Work) (store.Result, error) {
	needs := r.queue.update(j, func(j *job) { j.status.State, j.status.Node, j.status.Error = Running, r.journal.node, "" }).needs
	encoding, stop := context.WithCancelCause(ctx)
	var renewing sync.WaitGroup
	renewing.Go(func() { stop(r.renew(encoding, j, claim)) })
	profiles, err := r.encoder.make(encoding, order{
		id: j.id, work: work, needs: needs,
		progress: func(share float64) {
			r.queue.update(j, func(j *job) { j.status.Progress = max(j.status.Progress, share) })
		},
		lacked: func(bytes int64) { r.queue.update(j, func(j *job) { j.needs = bytes }) },
	})
	stopped := context.Cause(encoding)
	stop(nil)
	renewing.Wait()

	switch failure, failed := errors.AsType[*ffmpeg.Error](err); {
	case err == nil:
		return store.Result{Profiles: profiles}, nil
	case stopped != nil:
		return store.Result{}, stopped
	case failed:
		return store.Result{Error: failure.Reason}, clock.Sleep(ctx, shutdownGrace)
	case errors.Is(err, archive.ErrChanged), errors.Is(err, archive.ErrNotFound):
		_ = r.catalog.Recheck(ctx, j.id.key) // it logs its own failure
		return store.Result{}, errors.Join(err, checkSource(ctx, r.catalog, j.id.source()))
	}
	return store.Result{}, err
}

// renew returns why a job must stop, or nil when ctx ends. An outage of the store is no
// reason: the work may be hours old.
func (r *runner) renew(ctx context.Context, j *job, claim *store.Claim) error {
	for clock.Sleep(ctx, renewEvery) == nil {
		if err := checkSource(ctx, r.catalog, j.id.source()); errors.Is(err, errOutdated) {
			return err
		}
		if err := claim.Renew(ctx, r.queue.peek(j).status.Progress); errors.Is(err, store.ErrClaimed) {
			return err
		}
	}
	return nil
}

// checkSource returns errOutdated if the catalogue knows a source to be so.
func checkSource(ctx context.Context, c *catalog.Catalog, source archive.Object) error {
	now, err := c.Object(ctx, source.Key)
	if errors.Is(err, catalog.ErrNotFound) || err == nil && !isVersion(now.Object, source) {
		return errOutdated
	}
	return err
}

func isVersion(a, b archive.Object) bool { return a.ETag == b.ETag && a.Size == b.Size }

// report logs and counts a result that this node has come to.
func (r *runner) report(id jobID, result store.Result, took time.Duration) {
	if result.Error != "" {
		r.log.Warn("job failed", "key", id.key, "task", id.task, "err", result.Error)
		r.metrics.count(id.task, outcomeFailed)
		return
	}
	r.log.Info("job done", "key", id.key, "task", id.task, "tracks", result.Profiles, "took", took.Round(time.Millisecond))
	r.metrics.count(id.task, outcomeDone)
}
