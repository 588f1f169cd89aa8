package catalog

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"origin/internal/media"
)

const (
	// rungTimeout is how long a request for a known ladder waits for a new or
	// replaced rendition to be indexed, before it goes on with the others.
	rungTimeout = 2 * time.Second
	// dubTimeout is how long requests wait for a dub after its indexing was queued. That
	// is enough for an MP4, and a file that takes minutes does not delay each viewer.
	dubTimeout = time.Second
)

// gathered is what is known of the media files of an asset group.
type gathered struct {
	records []Record          // of those that are ready or failed
	titles  map[string]*Title // of those that are ready
	missing []string          // the keys of those that are neither
	err     error             // why they are not
}

// gather indexes files concurrently. It waits for each until its deadline, or if there
// are no deadlines, as long as Title does.
func (as *assets) gather(ctx context.Context, keys []string, deadline func(key string) time.Time) gathered {
	g := as.titles.gatherBy(ctx, keys, deadline, func(ctx context.Context, key string) (*Title, error) {
		return as.derivations.titleOrStandIn(ctx, key, false)
	})
	if slices.ContainsFunc(g.records, func(r Record) bool { return isForAudio(r.Refusal) }) { // as in sharingSound
		return as.titles.gatherBy(ctx, keys, deadline, as.derivations.titleOrSilent)
	}
	return g
}

func (ts *titles) gatherBy(ctx context.Context, keys []string, deadline func(key string) time.Time, find func(context.Context, string) (*Title, error)) gathered {
	found, errs := make([]*Title, len(keys)), make([]error, len(keys))
	var all sync.WaitGroup
	for i, key := range keys {
		all.Go(func() {
			ctx := ctx
			if deadline != nil {
				var cancel context.CancelFunc
				ctx, cancel = context.WithDeadline(ctx, deadline(key))
				defer cancel()
			}
			if found[i], errs[i] = find(ctx, key); errs[i] != nil && errors.Is(errs[i], ctx.Err()) {
				errs[i] = ErrIndexing
			}
		})
	}
	all.Wait()

	g := gathered{titles: map[string]*Title{}}
	for i, key := range keys {
		switch unplayable, failed := errors.AsType[*media.UnplayableError](errs[i]); {
		case errs[i] == nil:
			g.records, g.titles[key] = append(g.records, ts.recordAs(key, found[i])), found[i]
		case errors.Is(errs[i], ErrCold):
			g.records = append(g.records, Record{Key: key, State: Failed, Cold: true, Error: ErrCold.Error()})
		case failed:
			g.records = append(g.records, Record{Key: key, State: Failed, Error: unplayable.Reason})
		case !errors.Is(errs[i], ErrNotFound):
			g.missing, g.err = append(g.missing, key), errs[i]
		}
	}
	return g
}

// recordAs returns the record of a title that plays as the file with a key.
func (ts *titles) recordAs(key string, t *Title) Record {
	r := readyRecord(t.Object.Object, t.Index)
	if key == t.Key {
		return r
	}
	refused := Record{Key: key}
	if e := ts.entries.known(key); e != nil {
		refused = e.Record
	}
	return standingIn(refused, r)
}

// briefly returns the deadlines for the files of a title that plays without them.
func (ts *titles) briefly(isDub func(key string) bool) func(key string) time.Time {
	return func(key string) time.Time {
		if e := ts.entries.known(key); e != nil && e.State == Ready || !isDub(key) {
			return time.Now().Add(rungTimeout)
		}
		if job := ts.builder.jobs.Find(key); job != nil {
			return job.Queued.Add(dubTimeout)
		}
		return time.Now().Add(dubTimeout)
	}
}

// assemble builds the asset of a title that already plays, from those of its files that
// are soon ready. Only if it would have no sound for want of a dub does it wait in full.
func (as *assets) assemble(ctx context.Context, keys []string, isDub func(key string) bool, build func(gathered) (*Asset, error)) (*Asset, error) {
	var files gathered
	for _, deadline := range []func(string) time.Time{as.titles.briefly(isDub), nil} {
		files = as.gather(ctx, keys, deadline)
		if a, err := build(files); err != nil || a.hasSound() || !slices.ContainsFunc(files.missing, isDub) {
			return a, err
		}
	}
	return nil, files.err
}

func (g gathered) pick(keys []string) (picked []*Title) {
	for _, key := range keys {
		if t := g.titles[key]; t != nil {
			picked = append(picked, t)
		}
	}
	return picked
}

// ready returns the records of the files that are ready.
func (g gathered) ready() []Record {
	return slices.DeleteFunc(slices.Clone(g.records), func(r Record) bool { return r.State != Ready })
}
