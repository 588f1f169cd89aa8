package derive

import (
	"context"
	"sync"
	"time"

	"origin/internal/derive/store"
)

const (
	// progressFor is how long a job's progress on another node is trusted.
	progressFor = time.Second
	// lookupTimeout bounds a lookup, which outlives the request that began it.
	lookupTimeout = 2 * time.Second
	maxLookups    = 4096
)

// works remembers what the store has said of jobs, so that a crowd asks it once.
type works struct {
	store *store.Store

	mu      sync.Mutex
	lookups map[jobID]*lookup
}

type lookup struct {
	began time.Time
	done  chan struct{}
	work  store.Work
	err   error
}

func newWorks(s *store.Store) *works { return &works{store: s, lookups: map[jobID]*lookup{}} }

// get returns what the store said of a job no more than maxAge ago.
func (w *works) get(ctx context.Context, id jobID, maxAge time.Duration) (store.Work, error) {
	l, first := w.join(id, maxAge)
	if first {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lookupTimeout)
		defer cancel()
		l.work, l.err = w.store.Work(ctx, id.source(), id.task)
		close(l.done)
	}
	select {
	case <-l.done:
		return l.work, l.err
	case <-ctx.Done():
		return store.Work{}, ctx.Err()
	}
}

func (w *works) join(id jobID, maxAge time.Duration) (_ *lookup, first bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if l := w.lookups[id]; l != nil && time.Since(l.began) < maxAge {
		return l, false
	}
	for other := range w.lookups {
		if len(w.lookups) < maxLookups {
			break
		}
		delete(w.lookups, other)
	}
	w.lookups[id] = &lookup{began: time.Now(), done: make(chan struct{})}
	return w.lookups[id], true
}

// forget is called when this node has changed what the store says of a job.
func (w *works) forget(id jobID) {
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.lookups, id)
}
