package catalog

import (
	"context"
	"sync"
	"time"
)

// flight is work on one key that any number of requests may wait for. It
// belongs to the catalogue, so it outlives them all.
type flight struct {
	started time.Time

	done  chan struct{}
	entry *entry      // set before done is closed
	group *assetGroup // in its place, for a folder scan
	err   error
}

func (f *flight) wait(ctx context.Context) {
	select {
	case <-f.done:
	case <-ctx.Done():
	}
}

// awaitRefresh waits for a flight, which is nil if there was no room to launch it.
// A caller who knows an older answer waits only until timeout after the flight's
// start. One who does not gets the flight's answer or an error.
func awaitRefresh(ctx context.Context, f *flight, known bool, timeout time.Duration) (responded bool, _ error) {
	var late <-chan time.Time
	switch {
	case known && (f == nil || timeout == 0):
		return false, nil
	case known:
		late = time.After(time.Until(f.started.Add(timeout)))
	case f == nil:
		return false, ErrBusy
	}
	select {
	case <-f.done:
		return true, nil
	case <-late:
		return false, nil
	case <-ctx.Done():
		return false, ctx.Err()
	}
}

// afresh waits for a flight that starts from now on. One that is under way may
// have had its answer before the change that the caller knows of.
func afresh(ctx context.Context, fs *flights, key string, start func(key string) *flight) (*entry, error) {
	if earlier := fs.find(key); earlier != nil {
		earlier.wait(ctx)
	}
	f := start(key)
	if f == nil {
		return nil, ErrBusy
	}
	if f.wait(ctx); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return f.entry, f.err
}

// flights holds at most one flight for each key.
type flights struct {
	mu    sync.Mutex
	byKey map[string]*flight
}

func (fs *flights) find(key string) *flight {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	return fs.byKey[key]
}

// launch returns a key's flight, and starts work as that flight if there is
// none. It returns nil if that would make more than limit.
func (c *Catalog) launch(fs *flights, key string, limit int, work func(context.Context, *flight) (*entry, error)) *flight {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if f := fs.byKey[key]; f != nil || len(fs.byKey) >= limit {
		return f
	}
	f := &flight{started: time.Now(), done: make(chan struct{})}
	if fs.byKey == nil {
		fs.byKey = map[string]*flight{}
	}
	fs.byKey[key] = f
	c.tasks.Go(func() {
		f.entry, f.err = work(c.ctx, f)
		fs.mu.Lock()
		delete(fs.byKey, key)
		fs.mu.Unlock()
		close(f.done)
	})
	return f
}
