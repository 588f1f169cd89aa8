package catalog

import (
	"context"
	"errors"
	"sync"
	"time"
)

// maxFlights bounds the keys that wait for the archive, for each kind of lookup.
const maxFlights = 4096

// ErrBusy means that too many keys are waiting to be looked up in the archive.
var ErrBusy = errors.New("too many lookups are waiting for the archive")

// flights runs a lookup at most once at a time for each key. A lookup runs under ctx,
// so it outlives the requests that wait for it.
type flights[T any] struct {
	ctx    context.Context
	tasks  *sync.WaitGroup
	lookup func(ctx context.Context, key string) (*T, error)

	mu    sync.Mutex
	byKey map[string]*flight[T]
}

type flight[T any] struct {
	started time.Time
	done    chan struct{}
	value   *T // set before done is closed, as is err
	err     error
}

func newFlights[T any](ctx context.Context, tasks *sync.WaitGroup, lookup func(context.Context, string) (*T, error)) *flights[T] {
	return &flights[T]{ctx: ctx, tasks: tasks, lookup: lookup, byKey: map[string]*flight[T]{}}
}

func (f *flight[T]) wait(ctx context.Context) {
	select {
	case <-f.done:
	case <-ctx.Done():
	}
}

// running returns a key's flight, or nil.
func (fs *flights[T]) running(key string) *flight[T] {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	return fs.byKey[key]
}

// start returns a key's flight, and starts one if there is none. It returns nil if
// there are too many.
func (fs *flights[T]) start(key string) *flight[T] {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if f := fs.byKey[key]; f != nil || len(fs.byKey) >= maxFlights {
		return f
	}
	f := &flight[T]{started: time.Now(), done: make(chan struct{})}
	fs.byKey[key] = f
	fs.tasks.Go(func() {
		f.value, f.err = fs.lookup(fs.ctx, key)
		fs.mu.Lock()
		delete(fs.byKey, key)
		fs.mu.Unlock()
		close(f.done)
	})
	return f
}

// refresh joins or starts a key's flight, and returns it once it is done. A caller who
// has an older value waits only until timeout after the flight's start, and then gets nil.
func (fs *flights[T]) refresh(ctx context.Context, key string, hasOlder bool, timeout time.Duration) (*flight[T], error) {
	f := fs.start(key)
	var late <-chan time.Time
	switch {
	case hasOlder && (f == nil || timeout == 0):
		return nil, nil
	case hasOlder:
		late = time.After(time.Until(f.started.Add(timeout)))
	case f == nil:
		return nil, ErrBusy
	}
	select {
	case <-f.done:
		return f, nil
	case <-late:
		return nil, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// afresh returns the result of a lookup that starts after the call. One that is already
// under way may have got its response before the change that the caller knows of.
func (fs *flights[T]) afresh(ctx context.Context, key string) (*T, error) {
	if earlier := fs.running(key); earlier != nil {
		earlier.wait(ctx)
	}
	f := fs.start(key)
	if f == nil {
		return nil, ErrBusy
	}
	if f.wait(ctx); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return f.value, f.err
}
