// Package indexer decides which titles are indexed when. Jobs share the archive's
// link and a memory budget, and those that a request waits for go first.
package indexer

import (
	"context"
	"runtime/debug"
	"slices"
	"sync"
	"time"
)

const (
	// MaxJobs bounds the jobs that requests and other nodes can queue.
	MaxJobs = 1024
	// dispatchEvery is how often paused jobs are reconsidered when nothing else happens.
	dispatchEvery = 250 * time.Millisecond
)

// A Budget is the memory that jobs share with other users. Its methods are called
// under the queue's lock, so they must not wait or call the queue.
type Budget interface {
	Limit() int64
	// Spare returns how many more bytes fit. It may be negative.
	Spare() int64
	// Charge counts bytes as used, or as free again if negative.
	Charge(bytes int64)
}

// A Queue holds all indexing, whoever has asked for it, with at most one job for
// each key. Each job has a goroutine, which pauses before every slice that it
// reads until dispatchLocked lets it go on.
//
// A job that is fetching its index from another node does not count as reading and
// holds no memory, so a local job never waits on another node.
type Queue struct {
	ctx    context.Context // of every job
	tasks  *sync.WaitGroup
	memory Budget

	mu     sync.Mutex
	byKey  map[string]*Job
	ranked []*Job // all of them, in the order of the last dispatch
	excess []*Job // those let past the memory budget, the earliest first
	serial uint64
	timer  *time.Timer
}

// NewQueue returns a queue whose jobs end with ctx, and are counted in tasks.
func NewQueue(ctx context.Context, tasks *sync.WaitGroup, m Budget) *Queue {
	return &Queue{ctx: ctx, tasks: tasks, memory: m, byKey: map[string]*Job{}}
}

// Find returns a key's job, or nil.
func (q *Queue) Find(key string) *Job {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.byKey[key]
}

// Cancel stops a key's job, if it has one.
func (q *Queue) Cancel(key string) {
	if j := q.Find(key); j != nil {
		j.cancel()
	}
}

// A Cause is why a title is indexed.
type Cause int

// The causes of a job.
const (
	Listed    Cause = iota // a listing of the archive found it
	Announced              // it has just been written
	ForPeer                // it is in another node's backlog
	Requested              // a request is about to wait for it
)

// Start returns a key's job, and runs work as that job if there is none. It
// returns nil if the queue is full. Listed and Announced jobs are always accepted,
// since their callers start only a few at a time.
func (q *Queue) Start(key string, why Cause, work func(context.Context, *Job) error) *Job {
	q.mu.Lock()
	defer q.mu.Unlock()
	j := q.byKey[key]
	if j == nil {
		if len(q.byKey) >= MaxJobs && (why == ForPeer || why == Requested && !q.dropIdleLocked()) {
			return nil
		}
		ctx, cancel := context.WithCancel(q.ctx)
		q.serial++
		j = &Job{queue: q, Key: key, Queued: time.Now(), serial: q.serial, cancel: cancel, done: make(chan struct{})}
		q.byKey[key], q.ranked = j, append(q.ranked, j)
		q.tasks.Go(func() {
			defer cancel()
			j.Err = work(ctx, j)
			q.finish(j)
		})
	}
	j.announced = j.announced || why == Announced
	if why == Requested {
		j.awaitedUntil = time.Now().Add(AwaitedFor)
	}
	return j
}

// dropIdleLocked cancels the last job that no one awaits and that has no progress
// to lose, and reports whether there was one. Its title stays pending.
func (q *Queue) dropIdleLocked() bool {
	now := time.Now()
	for i, j := range slices.Backward(q.ranked) {
		if !j.begun && !j.announced && !j.awaitedLocked(now) {
			j.cancel()
			q.ranked = slices.Delete(q.ranked, i, i+1)
			return true
		}
	}
	return false
}

func (q *Queue) finish(j *Job) {
	if j.isOversized() {
		// Its buffers are large and of odd sizes, so the next job would not reuse
		// their pages, but take as many again.
		debug.FreeOSMemory()
	}
	q.change(func(time.Time) {
		isJob := func(other *Job) bool { return other == j }
		delete(q.byKey, j.Key)
		q.ranked, q.excess = slices.DeleteFunc(q.ranked, isJob), slices.DeleteFunc(q.excess, isJob)
		j.holdLocked(0)
	})
	close(j.done)
}

// change runs fn under the lock, and then resumes the jobs that may go on.
func (q *Queue) change(fn func(now time.Time)) {
	q.mu.Lock()
	defer q.mu.Unlock()
	now := time.Now()
	fn(now)
	q.dispatchLocked(now)
}

// setTimerLocked keeps dispatches coming for as long as a job is paused.
func (q *Queue) setTimerLocked() {
	paused := slices.ContainsFunc(q.ranked, func(j *Job) bool { return j.resume != nil })
	switch {
	case paused && q.timer == nil:
		q.timer = time.AfterFunc(dispatchEvery, func() { q.change(func(time.Time) {}) })
	case paused:
		q.timer.Reset(dispatchEvery)
	case q.timer != nil:
		q.timer.Stop()
	}
}
