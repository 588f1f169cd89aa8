// Package pins applies the operators' commands on this node: pins, warms, releases
// and purges. They arrive from etcd, to which the package itself does not talk.
package pins

import (
	"context"
	"maps"
	"sync"
	"time"

	"origin/internal/prefetch"
)

// applyTimeout is how long an operator waits for the nodes to apply a command.
const applyTimeout = 5 * time.Second

// Queue holds the commands that have come from etcd and are still to be applied.
//
// A hold is a desired state, so each session stages all of them again. A purge is
// an event, so the queue remembers the revision up to which it has been applied.
type Queue struct {
	arrived chan struct{} // signals that there is a batch

	mu       sync.Mutex
	staged   batch // until all commands of its revision are in
	ready    batch
	failed   map[string]failedHold
	unsent   map[string]bool // the keys of local commands that etcd lacks, and whether each was purged
	mark     Mark
	progress chan struct{} // closed and replaced when mark moves
}

// Hold says how a title is to be kept. With neither field set, it is released. It
// is stored in etcd as JSON.
type Hold struct {
	Pinned bool      `json:"pinned,omitempty"`
	Until  time.Time `json:"until,omitzero"`
}

// HoldOf returns how this node holds a title.
func HoldOf(s prefetch.Status) Hold { return Hold{Pinned: s.Pinned, Until: s.WarmUntil} }

// Mark is a position in the history of one etcd. It is stored in the state file.
type Mark struct {
	Epoch    string `json:"epoch"`
	Revision int64  `json:"revision"`
}

// batch is the commands up to a mark. Its purges go first: each is written with
// the hold that is to follow it.
type batch struct {
	purges map[string]bool
	holds  map[string]Hold
	mark   Mark
}

func newBatch(m Mark) batch { return batch{map[string]bool{}, map[string]Hold{}, m} }

type failedHold struct {
	Hold
	err error
}

// NewQueue returns an empty queue whose commands up to a mark have been applied.
func NewQueue(applied Mark) *Queue {
	return &Queue{
		mark: applied, arrived: make(chan struct{}, 1), progress: make(chan struct{}),
		staged: newBatch(Mark{}), ready: newBatch(Mark{}), failed: map[string]failedHold{}, unsent: map[string]bool{},
	}
}

// Restart begins a session. If etcd was replaced or restored from a backup, its
// revisions say nothing of what has been applied.
func (q *Queue) Restart(epoch string, revision int64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.mark.Epoch != epoch || q.mark.Revision > revision {
		q.mark = Mark{Epoch: epoch}
	}
	q.staged = newBatch(q.mark)
}

// StageHold adds a hold, to be applied after Commit.
func (q *Queue) StageHold(key string, h Hold) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.staged.holds[key] = h
}

// StagePurge adds a purge, unless it has been applied.
func (q *Queue) StagePurge(key string, revision int64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if revision > q.mark.Revision {
		q.staged.purges[key] = true
	}
}

// Commit releases the staged commands, which are all those up to a revision.
func (q *Queue) Commit(revision int64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	maps.Copy(q.ready.purges, q.staged.purges)
	maps.Copy(q.ready.holds, q.staged.holds)
	clear(q.staged.purges)
	clear(q.staged.holds)
	q.ready.mark = Mark{q.staged.mark.Epoch, revision}
	select {
	case q.arrived <- struct{}{}:
	default:
	}
}

// retry puts the holds that failed into the next batch.
func (q *Queue) retry() {
	q.mu.Lock()
	defer q.mu.Unlock()
	for key, f := range q.failed {
		if _, newer := q.ready.holds[key]; !newer {
			q.ready.holds[key] = f.Hold
		}
	}
}

func (q *Queue) next() (ready batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	ready, q.ready = q.ready, newBatch(Mark{})
	return ready
}

// KeepUnsent records a command that is still to be published.
func (q *Queue) KeepUnsent(key string, purged bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.unsent[key] = q.unsent[key] || purged
	delete(q.failed, key)
}

// Unsent returns the keys still to be published, and whether each was purged.
func (q *Queue) Unsent() map[string]bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return maps.Clone(q.unsent)
}

func (q *Queue) sent(key string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	delete(q.unsent, key)
}

func (q *Queue) tried(key string, h Hold, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.failed[key] = (failedHold{h, err}); err == nil {
		delete(q.failed, key)
	}
}

// Failure returns why a title's hold could not be applied, or nil.
func (q *Queue) Failure(key string) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.failed[key].err
}

func (q *Queue) done(applied batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if applied.mark.Epoch == q.mark.Epoch && applied.mark.Revision > 0 {
		q.mark = applied.mark
		close(q.progress)
		q.progress = make(chan struct{})
	}
}

// Applied returns the mark reached, and a channel that is closed when it moves.
func (q *Queue) Applied() (Mark, <-chan struct{}) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.mark, q.progress
}

// Await reports whether the commands up to a revision were applied in time.
func (q *Queue) Await(ctx context.Context, revision int64) bool {
	ctx, cancel := context.WithTimeout(ctx, applyTimeout)
	defer cancel()
	for {
		m, progress := q.Applied()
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
