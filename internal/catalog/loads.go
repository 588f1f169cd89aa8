package catalog

import (
	"context"
	"sync"

	"golang.org/x/sync/semaphore"
)

// loads bounds the memory of the indexes that are being decoded from the store.
// One that is larger than the bound is decoded alone.
type loads struct {
	memory *memory
	limit  int64
	room   *semaphore.Weighted
}

func newLoads(m *memory) *loads {
	limit := max(m.budget/4, 1)
	return &loads{memory: m, limit: limit, room: semaphore.NewWeighted(limit)}
}

// reserve waits until an index of a stored size may be decoded, and evicts cached
// ones to make room for it. The caller calls release, at least once,
// when it is decoded.
func (l *loads) reserve(ctx context.Context, stored int64) (release func(), _ error) {
	size := stored + stored/2 // decoded
	// A caller who will not wait at all passes a context that has ended.
	if !l.room.TryAcquire(min(size, l.limit)) {
		if err := l.room.Acquire(ctx, min(size, l.limit)); err != nil {
			return nil, err
		}
	}
	l.memory.Charge(size)
	return sync.OnceFunc(func() {
		l.memory.Charge(-size)
		l.room.Release(min(size, l.limit))
	}), nil
}
