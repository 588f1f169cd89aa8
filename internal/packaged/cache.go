package packaged

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	// entrySize is about what an entry takes beside its key and its value.
	entrySize = 128
	// maxLoads bounds a cache's requests to the archive, and so what a crowd repeats.
	maxLoads = 4
)

// A cache keeps up to cacheSize bytes of what was loaded from the archive, and evicts at random.
type cache[V any] struct {
	life  time.Duration
	loads *semaphore.Weighted

	mu      sync.Mutex
	entries map[string]entry[V]
	size    int
}

type entry[V any] struct {
	value  V
	size   int
	loaded time.Time // zero if there is no entry
}

func newCache[V any](life time.Duration) *cache[V] {
	return &cache[V]{life: life, loads: semaphore.NewWeighted(maxLoads), entries: map[string]entry[V]{}}
}

// get returns a key's value, and loads it if it is missing or old. If that fails an old one
// serves for another life, so that viewings go on while the archive is down.
func (c *cache[V]) get(ctx context.Context, key string, load func() (_ V, size int, _ error)) (V, error) {
	e := c.lookup(key)
	if time.Since(e.loaded) < c.life {
		return e.value, nil
	}
	if err := c.loads.Acquire(ctx, 1); err != nil {
		return e.value, err
	}
	defer c.loads.Release(1)
	if e = c.lookup(key); time.Since(e.loaded) < c.life {
		return e.value, nil
	}
	switch value, size, err := load(); {
	case err == nil:
		e.value, e.size = value, size+len(key)+entrySize
	case e.loaded.IsZero(), ctx.Err() != nil:
		return value, err
	}
	e.loaded = time.Now()
	c.put(key, e)
	return e.value, nil
}

func (c *cache[V]) lookup(key string) entry[V] {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.entries[key]
}

func (c *cache[V]) put(key string, e entry[V]) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.size += e.size - c.entries[key].size
	c.entries[key] = e
	for other, old := range c.entries {
		if c.size <= cacheSize {
			return
		}
		if other != key {
			c.size -= old.size
			delete(c.entries, other)
		}
	}
}
