package catalog

import (
	"context"
	"errors"
	"io"
	"time"
)

const (
	// awaitedFor is how long a job stays awaited after a request has stopped
	// waiting for it. A player that got a 503 is back by then.
	awaitedFor = 5 * time.Second

	// Until a file has shown its container, it is taken for an MP4 whose tables
	// are a thousandth of it.
	tablesShare = 1000
	// A job that has made more than usualRequests is expected to make as many
	// again, as it is picking out fragments or cues. Each counts as requestWork
	// bytes, for the wait for its first byte.
	usualRequests = 8
	requestWork   = 256 << 10
	// computingAfter is how long a job has no read open before it is taken to
	// have no more use for the link.
	computingAfter = 100 * time.Millisecond
)

// errPutOff ends a build that would have to pause before it has begun. Its job
// then waits with no memory and no connection, and starts the build again.
var errPutOff = errors.New("other titles are indexed first")

// A job indexes one title. It belongs to the catalogue, so it outlives the
// requests that wait for it. It is its reads' sched.Job and its build's
// media.Budget, and through both it tells the queue what it needs.
type job struct {
	queue  *queue
	key    string
	serial uint64 // in order of arrival
	cancel context.CancelFunc
	done   chan struct{}
	err    error // set before done is closed

	// The rest is under queue.mu.
	announced    bool // it goes ahead of the backlog
	waiters      int
	awaitedUntil time.Time

	local   bool // it is this node's to read, so it waits for no other node
	started bool // it has been let run
	begun   bool // its build is past media.Budget.Begin

	expected  int64 // the least work that it is taken to have until it has begun
	left      int64 // bytes of its latest read
	requests  int64
	open      int // reads
	idleSince time.Time

	held    int64 // memory that is charged to the budget
	wanted  int64 // memory that it needs to go on
	allowed int64 // memory that the queue has agreed to

	resume   chan struct{} // not nil while it is paused
	pausedAt time.Time
	overdue  bool // its next slice is read as if it were awaited
}

// wait returns when the job or ctx is done. awaited says whether a request is
// waiting on that, which puts the job ahead of those for which none is.
func (j *job) wait(ctx context.Context, awaited bool) {
	if awaited {
		j.queue.change(func(time.Time) { j.waiters++ })
		defer j.queue.change(func(now time.Time) { j.waiters, j.awaitedUntil = j.waiters-1, now.Add(awaitedFor) })
	}
	select {
	case <-j.done:
	case <-ctx.Done():
	}
}

func (j *job) awaited() bool {
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	return j.awaitedLocked(time.Now())
}

func (j *job) awaitedLocked(now time.Time) bool { return j.waiters > 0 || now.Before(j.awaitedUntil) }

func (j *job) isLocal() bool {
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	return j.local
}

func (j *job) hasStarted() bool {
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	return j.started
}

// isOversized reports whether the job alone holds more than a usual budget, and
// more than this one.
func (j *job) isOversized() bool {
	const usualBudget = 64 << 20
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	return j.held > max(j.queue.memory.budget, usualBudget)
}

// workLocked returns about how many bytes the job has left to read.
func (j *job) workLocked() int64 {
	return max(j.left, j.expected) + max(j.requests-usualRequests, 0)*requestWork
}

// computingLocked reports whether the job has read all it needs, as far as can be told.
func (j *job) computingLocked(now time.Time) bool {
	return j.resume == nil && j.open == 0 && now.Sub(j.idleSince) >= computingAfter
}

// enter makes the job one that the queue runs, and waits until it may. It is
// called before each try at the build.
func (j *job) enter(ctx context.Context, size int64) error {
	return j.pause(ctx, func() {
		if !j.local {
			j.local, j.expected = true, size/tablesShare
		}
		j.requests = 0
	})
}

// Next is of sched.Job.
func (j *job) Next(ctx context.Context, left int64) (awaited bool, err error) {
	err = j.pause(ctx, func() { j.left = left })
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	awaited, j.overdue = j.overdue || j.awaitedLocked(time.Now()), false
	return awaited, err
}

// pause makes a change under the queue's lock, and waits until the job may go on.
func (j *job) pause(ctx context.Context, change func()) error {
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

func (j *job) pauseLocked(now time.Time) <-chan struct{} {
	if j.resume == nil {
		j.resume, j.pausedAt = make(chan struct{}), now
	}
	return j.resume
}

func (j *job) resumeLocked(now time.Time) {
	close(j.resume)
	j.resume, j.started, j.idleSince = nil, true, now
}

// Begin is of media.Budget.
func (j *job) Begin(read, memory int64) error {
	q := j.queue
	q.mu.Lock()
	defer q.mu.Unlock()
	j.left, j.expected = read, read
	if j.allowed < memory { // or else it has been put off, and this is its turn
		now := time.Now()
		j.wanted = memory
		j.pauseLocked(now)
		if q.dispatchLocked(now); j.resume != nil {
			return errPutOff
		}
	}
	j.begun, j.expected = true, 0
	return nil
}

// Grow is of media.Budget. The memory is charged at once, as the build is taking
// it. If it does not fit, the job pauses before its next slice.
func (j *job) Grow(memory int64) {
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	j.wanted = max(j.wanted, memory)
	j.holdLocked(j.wanted)
}

func (j *job) holdLocked(memory int64) {
	j.queue.memory.charge(memory - j.held)
	j.held = memory
}

// countOpen notes that a read has been opened or closed.
func (j *job) countOpen(n int) {
	j.queue.mu.Lock()
	defer j.queue.mu.Unlock()
	j.open, j.requests, j.idleSince = j.open+n, j.requests+int64(max(n, 0)), time.Now()
}

// jobSource is a source that tells its job of the reads that are open.
type jobSource struct {
	source
	job *job
}

func (s jobSource) Open(offset, length int64) (io.ReadCloser, error) {
	s.job.countOpen(1)
	body, err := s.source.Open(offset, length)
	if err != nil {
		s.job.countOpen(-1)
		return nil, err
	}
	return jobBody{body, s.job}, nil
}

type jobBody struct {
	io.ReadCloser
	job *job
}

func (b jobBody) Close() error {
	b.job.countOpen(-1)
	return b.ReadCloser.Close()
}
