package cluster

import (
	"context"
	"maps"
	"sync"
)

// commandQueue holds the orders that have come from etcd and are still to be obeyed.
//
// A hold says how things should be, so all are taken in again with each session.
// A purge is an event, so the book remembers up to which revision it has obeyed.
type commandQueue struct {
	arrived chan struct{} // signals that there is a batch

	mu       sync.Mutex
	staged   batch // until all orders of its revision are in
	ready    batch
	failed   map[string]failedHold
	unsent   map[string]bool // the keys of orders given here that etcd lacks, and whether each was purged
	mark     mark
	progress chan struct{} // closed and replaced when mark moves
}

// mark is a place in the history of one etcd.
type mark struct {
	Epoch    string `json:"epoch"`
	Revision int64  `json:"revision"`
}

// batch is the orders up to a mark. Its purges go first: each is written with
// the hold that is to follow it.
type batch struct {
	purges map[string]bool
	holds  map[string]hold
	mark   mark
}

func newBatch(m mark) batch { return batch{map[string]bool{}, map[string]hold{}, m} }

type failedHold struct {
	hold
	err error
}

func newCommandQueue(applied mark) *commandQueue {
	return &commandQueue{
		mark: applied, arrived: make(chan struct{}, 1), progress: make(chan struct{}),
		staged: newBatch(mark{}), ready: newBatch(mark{}), failed: map[string]failedHold{}, unsent: map[string]bool{},
	}
}

// restart begins a session. If etcd is another, or has been set back, its
// revisions say nothing of what was obeyed.
func (b *commandQueue) restart(epoch string, revision int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.mark.Epoch != epoch || b.mark.Revision > revision {
		b.mark = mark{Epoch: epoch}
	}
	b.staged = newBatch(b.mark)
}

func (b *commandQueue) hold(key string, h hold) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.staged.holds[key] = h
}

func (b *commandQueue) purge(key string, revision int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if revision > b.mark.Revision {
		b.staged.purges[key] = true
	}
}

// upTo says that all orders up to a revision are in.
func (b *commandQueue) upTo(revision int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	maps.Copy(b.ready.purges, b.staged.purges)
	maps.Copy(b.ready.holds, b.staged.holds)
	clear(b.staged.purges)
	clear(b.staged.holds)
	b.ready.mark = mark{b.staged.mark.Epoch, revision}
	select {
	case b.arrived <- struct{}{}:
	default:
	}
}

// retry puts the holds that failed into the next batch.
func (b *commandQueue) retry() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for key, f := range b.failed {
		if _, newer := b.ready.holds[key]; !newer {
			b.ready.holds[key] = f.hold
		}
	}
}

func (b *commandQueue) next() (ready batch) {
	b.mu.Lock()
	defer b.mu.Unlock()
	ready, b.ready = b.ready, newBatch(mark{})
	return ready
}

// keepUnsent notes an order that is still to be published.
func (b *commandQueue) keepUnsent(key string, purged bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.unsent[key] = b.unsent[key] || purged
	delete(b.failed, key)
}

func (b *commandQueue) allUnsent() map[string]bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return maps.Clone(b.unsent)
}

func (b *commandQueue) sent(key string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.unsent, key)
}

func (b *commandQueue) tried(key string, h hold, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.failed[key] = (failedHold{h, err}); err == nil {
		delete(b.failed, key)
	}
}

func (b *commandQueue) failure(key string) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.failed[key].err
}

func (b *commandQueue) done(applied batch) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if applied.mark.Epoch == b.mark.Epoch && applied.mark.Revision > 0 {
		b.mark = applied.mark
		close(b.progress)
		b.progress = make(chan struct{})
	}
}

func (b *commandQueue) applied() (mark, <-chan struct{}) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.mark, b.progress
}

// await reports whether the orders up to a revision were obeyed in time.
func (b *commandQueue) await(ctx context.Context, revision int64) bool {
	ctx, cancel := context.WithTimeout(ctx, applyTimeout)
	defer cancel()
	for {
		m, progress := b.applied()
		if m.Revision >= revision {
			return true
		}
		select {
		case <-progress:
		case <-ctx.Done():
			return false
		}
	}
}
