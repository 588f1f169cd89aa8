package indexer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"runtime/debug"
	"time"

	"origin/internal/media"
)

const (
	// AwaitedFor is how long a job stays awaited after a request has stopped
	// waiting for it. A player that got a 503 is back by then.
	AwaitedFor = 5 * time.Second

	// Until a file's container is known, it is assumed to be an MP4 whose sample
	// tables are 1/tablesShare of its size.
	tablesShare = 1000
	// A job that has made more than usualRequests is expected to make as many
	// again, as it is picking out fragments or cues. Each counts as requestWork
	// bytes, for the wait for its first byte.
	usualRequests = 8
	requestWork   = 256 << 10
	// computingAfter is how long a job must have no read open before it is assumed
	// to have finished with the link.
	computingAfter = 100 * time.Millisecond
)

// errPutOff ends a build that would have to pause before it has begun. Its job
// then waits with no memory and no connection, and starts the build again.
var errPutOff = errors.New("other titles are indexed first")

// A Job indexes one title, and outlives the requests that wait for it. It implements
// sched.BufferingJob and media.Budget, through which the queue learns how much it has left to
// read and how much memory it needs.
type Job struct {
	Key    string
	Queued time.Time
	Err    error // valid once Wait has returned with its context still live

	queue  *Queue
	serial uint64 // in order of arrival
	cancel context.CancelFunc
	done   chan struct{}

	progress progressMeter

	// The rest is under queue.mu.
	announced    bool // it goes ahead of the backlog
	waiters      int
	awaitedUntil time.Time

	local   bool // this node reads the title itself
	started bool // the queue has let it run
	begun   bool // its build is past media.Budget.Begin

	expected  int64 // estimated bytes to read, until it has begun
	left      int64 // bytes of its latest read
	requests  int64
	open      int // reads that are open
	idleSince time.Time

	held    int64 // memory that is charged to the budget
	wanted  int64 // memory that it needs to go on
	allowed int64 // memory that the queue has agreed to

	resume   chan struct{} // not nil while it is paused
	pausedAt time.Time
	overdue  bool // its next slice is read as if it were awaited
}

// Wait returns when the job or ctx is done. awaited says whether a request is
// waiting on that, which puts the job ahead of those for which none is.
func (j *Job) Wait(ctx context.Context, awaited bool) {
	if awaited {
		j.queue.change(func(time.Time) { j.waiters++ })
		defer j.queue.change(func(now time.Time) { j.waiters, j.awaitedUntil = j.waiters-1, now.Add(AwaitedFor) })
	}
	select {
	case <-j.done:
	case <-ctx.Done():
	}
}

// Awaited reports whether a request is waiting for the job, or was until lately.
func (j *Job) Awaited() bool {
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	return j.awaitedLocked(time.Now())
}

func (j *Job) awaitedLocked(now time.Time) bool { return j.waiters > 0 || now.Before(j.awaitedUntil) }

// IsLocal reports whether this node reads the title itself.
func (j *Job) IsLocal() bool {
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	return j.local
}

// HasStarted reports whether the queue has ever let the job run.
func (j *Job) HasStarted() bool {
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	return j.started
}

// isOversized reports whether the job alone holds more than both the budget and
// usualBudget.
func (j *Job) isOversized() bool {
	const usualBudget = 64 << 20
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	return j.held > max(j.queue.memory.Limit(), usualBudget)
}

// workLocked returns about how many bytes the job has left to read.
func (j *Job) workLocked() int64 {
	return max(j.left, j.expected) + max(j.requests-usualRequests, 0)*requestWork
}

// computingLocked reports whether the job has read all it needs, as far as can be told.
func (j *Job) computingLocked(now time.Time) bool {
	return j.resume == nil && j.open == 0 && now.Sub(j.idleSince) >= computingAfter
}

// A BuildFunc is packager.BuildWithin, or the like.
type BuildFunc func(media.Source, media.Budget) (*media.Index, error)

// Build indexes a source, and pauses whenever the queue says so. It also returns when
// its last attempt started, which leaves out the wait in the queue. A panic in a
// parser fails that title, not the server.
func (j *Job) Build(ctx context.Context, build BuildFunc, src media.Source, log *slog.Logger) (index *media.Index, start time.Time, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			log.Error("indexer panicked", "key", j.Key, "panic", fault, "stack", string(debug.Stack()))
			err = &media.UnplayableError{Reason: fmt.Sprintf("the indexer crashed on this file (%v); please report it", fault)}
		}
	}()
	for err = errPutOff; errors.Is(err, errPutOff); {
		if err = j.enter(ctx, src.Size()); err == nil {
			start = time.Now()
			index, err = build(jobSource{src, j}, j)
		}
	}
	return index, start, err
}

// enter makes the job local, and waits until the queue lets it run.
func (j *Job) enter(ctx context.Context, size int64) error {
	return j.pause(ctx, func() {
		if !j.local {
			j.local, j.expected = true, size/tablesShare
		}
		j.requests = 0
	})
}

// Next implements sched.Job.
func (j *Job) Next(ctx context.Context, left int64) (awaited bool, err error) {
	err = j.pause(ctx, func() { j.left = left })
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	awaited, j.overdue = j.overdue || j.awaitedLocked(time.Now()), false
	return awaited, err
}

// pause makes a change under the queue's lock, and waits until the job may go on.
func (j *Job) pause(ctx context.Context, change func()) error {
	var resume <-chan struct{}
	j.queue.change(func(now time.Time) {
		change()
		resume = j.pauseLocked(now)
	})
	select {
	case <-resume:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (j *Job) pauseLocked(now time.Time) <-chan struct{} {
	if j.resume == nil {
		j.resume, j.pausedAt = make(chan struct{}), now
	}
	return j.resume
}

func (j *Job) resumeLocked(now time.Time) {
	close(j.resume)
	j.resume, j.started, j.idleSince = nil, true, now
}

// Begin implements media.Budget.
func (j *Job) Begin(read, memory int64) error {
	q := j.queue
	q.mu.Lock()
	defer q.mu.Unlock()
	j.left, j.expected = read, read
	if j.allowed < memory { // otherwise the memory was granted after an earlier attempt was put off
		now := time.Now()
		j.wanted = memory
		j.pauseLocked(now)
		if q.dispatchLocked(now); j.resume != nil {
			return errPutOff
		}
	}
	j.begun, j.expected = true, 0
	j.progress.set(Progress{Total: read})
	return nil
}

// Grow implements media.Budget. The memory is charged at once, as the build is taking
// it. If it does not fit, the job pauses before its next slice.
func (j *Job) Grow(memory int64) {
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	j.wanted = max(j.wanted, memory)
	j.holdLocked(j.wanted)
}

// Buffers implements sched.BufferingJob. They only save time, so they take at most half of
// the memory that is spare.
func (j *Job) Buffers(n int, size int64) (reserved int, release func()) {
	memory := j.queue.memory
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	reserved = int(min(int64(n), max(memory.Spare()/2/size, 0)))
	memory.Charge(int64(reserved) * size)
	return reserved, func() { memory.Charge(-int64(reserved) * size) }
}

func (j *Job) holdLocked(memory int64) {
	j.queue.memory.Charge(memory - j.held)
	j.held = memory
}

// countOpen notes that a read has been opened or closed.
func (j *Job) countOpen(n int) {
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	j.open, j.requests, j.idleSince = j.open+n, j.requests+int64(max(n, 0)), time.Now()
}

// jobSource is a source that tells its job of the reads that are open, and how far they have got.
type jobSource struct {
	media.Source
	job *Job
}

func (s jobSource) Open(offset, length int64) (io.ReadCloser, error) {
	s.job.countOpen(1)
	body, err := s.Source.Open(offset, length)
	if err != nil {
		s.job.countOpen(-1)
		return nil, err
	}
	s.job.progress.opened(offset, s.Size())
	return jobBody{body, s.job}, nil
}

type jobBody struct {
	io.ReadCloser
	job *Job
}

func (b jobBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	b.job.progress.add(n, time.Now())
	return n, err
}

func (b jobBody) Close() error {
	b.job.countOpen(-1)
	return b.ReadCloser.Close()
}
