package catalog

import (
	"context"
	"runtime/debug"
	"slices"
	"sync"
	"time"
)

const (
	// maxJobs bounds the jobs that requests and other nodes can queue.
	maxJobs = 1024
	// dispatchEvery is how soon paused jobs notice what only time has changed.
	dispatchEvery = 250 * time.Millisecond
)

// A queue holds all indexing, whoever has asked for it, with at most one job for
// each key. Each job has a goroutine, which pauses before every slice that it
// reads until dispatchLocked lets it go on.
//
// A job that is borrowing from another node takes no place and no memory here, so
// a job that is local never waits on another node.
type queue struct {
	ctx    context.Context // of every job
	tasks  *sync.WaitGroup
	memory *memory

	mu     sync.Mutex
	byKey  map[string]*job
	ranked []*job // all of them, in the order of the last dispatch
	excess []*job // those let past the memory budget, the earliest first
	serial uint64
	timer  *time.Timer
}

func newQueue(ctx context.Context, tasks *sync.WaitGroup, m *memory) *queue {
	return &queue{ctx: ctx, tasks: tasks, memory: m, byKey: map[string]*job{}}
}

func (q *queue) find(key string) *job {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.byKey[key]
}

func (q *queue) cancel(key string) {
	if j := q.find(key); j != nil {
		j.cancel()
	}
}

// A cause is why a title is indexed.
type cause int

const (
	listed    cause = iota // a listing has found it
	announced              // Changed has
	forPeer                // another node's backlog has it
	requested
)

// start returns a key's job, and runs work as that job if there is none. It
// returns nil if the queue is full. It never is for what is listed or announced,
// as those come only a few at a time.
func (q *queue) start(key string, why cause, work func(context.Context, *job) error) *job {
	q.mu.Lock()
	defer q.mu.Unlock()
	j := q.byKey[key]
	if j == nil {
		if len(q.byKey) >= maxJobs && (why == forPeer || why == requested && !q.dropIdleLocked()) {
			return nil
		}
		ctx, cancel := context.WithCancel(q.ctx)
		q.serial++
		j = &job{queue: q, key: key, serial: q.serial, cancel: cancel, done: make(chan struct{})}
		q.byKey[key], q.ranked = j, append(q.ranked, j)
		q.tasks.Go(func() {
			defer cancel()
			j.err = work(ctx, j)
			q.finish(j)
		})
	}
	j.announced = j.announced || why == announced
	if why == requested { // its caller is about to wait
		j.awaitedUntil = time.Now().Add(awaitedFor)
	}
	return j
}

// dropIdleLocked cancels the last job that no one awaits and that has no progress
// to lose, and reports whether there was one. Its title stays pending.
func (q *queue) dropIdleLocked() bool {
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

func (q *queue) finish(j *job) {
	if j.isOversized() {
		// Its buffers are large and of odd sizes, so the next job would not reuse
		// their pages, but take as many again.
		debug.FreeOSMemory()
	}
	q.change(func(time.Time) {
		isJob := func(other *job) bool { return other == j }
		delete(q.byKey, j.key)
		q.ranked, q.excess = slices.DeleteFunc(q.ranked, isJob), slices.DeleteFunc(q.excess, isJob)
		j.holdLocked(0)
	})
	close(j.done)
}

// change runs fn under the lock, and then lets the jobs go on that may.
func (q *queue) change(fn func(now time.Time)) {
	q.mu.Lock()
	defer q.mu.Unlock()
	now := time.Now()
	fn(now)
	q.dispatchLocked(now)
}

// setTimerLocked keeps dispatches coming for as long as a job is paused.
func (q *queue) setTimerLocked() {
	paused := slices.ContainsFunc(q.ranked, func(j *job) bool { return j.resume != nil })
	switch {
	case paused && q.timer == nil:
		q.timer = time.AfterFunc(dispatchEvery, func() { q.change(func(time.Time) {}) })
	case paused:
		q.timer.Reset(dispatchEvery)
	case q.timer != nil:
		q.timer.Stop()
	}
}
