package derive

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"
)

const (
	maxQueued = 1000
	maxEnded  = 200 // jobs that are remembered
)

// ErrBusy means that the queue has no room for a job.
var ErrBusy = errors.New("too many titles are waiting to be converted")

// A queue holds this node's jobs, and does no I/O.
type queue struct {
	maxLadders int // that run at once, so that a worker is always left for compatibility
	// changed signals that a job has come or gone.
	changed chan struct{}

	mu    sync.Mutex
	jobs  []*job        // under way, in order of arrival
	ended []*job        // the latest last, and none that is also under way
	wake  chan struct{} // closed and replaced when a job may have become due
}

func newQueue(maxLadders int) *queue {
	return &queue{maxLadders: maxLadders, changed: make(chan struct{}, 1), wake: make(chan struct{})}
}

func find(jobs []*job, id jobID) *job {
	if i := slices.IndexFunc(jobs, func(j *job) bool { return j.id == id }); i >= 0 {
		return jobs[i]
	}
	return nil
}

// add returns the job with an id, which it queues if need be. One that has lately found no
// room is returned as it ended.
func (q *queue) add(id jobID, requested bool) (*job, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if j := find(q.jobs, id); j != nil {
		j.requested = j.requested || requested
		return j, nil
	}
	j := &job{
		id: id, added: time.Now(), ended: make(chan struct{}), requested: requested,
		status: Status{Key: id.key, Task: id.task, State: Queued},
	}
	if before := find(q.ended, id); before != nil && before.status.State == Full {
		if time.Now().Before(before.notBefore) {
			return before, nil
		}
		j.setbacks = before.setbacks
	}
	if len(q.jobs) >= maxQueued && !q.displaceLocked(j) {
		return nil, ErrBusy
	}
	q.ended = slices.DeleteFunc(q.ended, func(old *job) bool { return old.id == id })
	q.jobs = append(q.jobs, j)
	q.changedLocked()
	return j, nil
}

// displaceLocked drops the least urgent job that is waiting, if a newcomer is more urgent.
func (q *queue) displaceLocked(newcomer *job) bool {
	for _, j := range slices.Backward(q.inOrderLocked()) {
		if !j.taken && j.rank() > newcomer.rank() {
			q.removeLocked(j)
			return true
		}
	}
	return false
}

func (q *queue) inOrderLocked() []*job {
	return slices.SortedStableFunc(slices.Values(q.jobs), func(a, b *job) int { return a.rank() - b.rank() })
}

// next waits for a job that may run. end or putBack must follow. It returns nil once ctx has ended.
func (q *queue) next(ctx context.Context) *job {
	for ctx.Err() == nil {
		q.mu.Lock()
		j, pause := q.pickLocked()
		if j != nil {
			j.taken = true
			q.mu.Unlock()
			return j
		}
		wake := q.wake
		q.mu.Unlock()
		select {
		case <-wake:
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
	return nil
}

// pickLocked returns the most urgent job that may run, or else how long until one is due. A
// ladder waits for its source's compatible tracks, since it is planned around them.
func (q *queue) pickLocked() (_ *job, pause time.Duration) {
	var ladders int
	for _, j := range q.jobs {
		if j.taken && j.id.task == Ladder {
			ladders++
		}
	}
	pause = longestPause
	for _, j := range q.inOrderLocked() {
		switch left := time.Until(j.notBefore); {
		case j.taken:
		case j.id.task == Ladder && (ladders >= q.maxLadders || find(q.jobs, idOf(j.id.source(), Compatibility)) != nil):
		case left <= 0:
			return j, 0
		default:
			pause = min(pause, left)
		}
	}
	return nil, pause
}

// update changes a job under the lock, and returns it as it then is.
func (q *queue) update(j *job, change func(*job)) job {
	q.mu.Lock()
	defer q.mu.Unlock()
	change(j)
	return *j
}

// peek returns a job as it is now.
func (q *queue) peek(j *job) job { return q.update(j, func(*job) {}) }

// putBack changes a worker's job, and leaves it to be tried again.
func (q *queue) putBack(j *job, change func(*job)) {
	q.mu.Lock()
	defer q.mu.Unlock()
	j.taken, j.status = false, Status{Key: j.id.key, Task: j.id.task, State: Queued}
	change(j)
	q.wakeLocked()
}

// end takes a worker's job out of the queue, and remembers it unless state is empty.
func (q *queue) end(j *job, state State, reason string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	j.status = Status{Key: j.id.key, Task: j.id.task, State: state, Error: reason}
	if state == Done {
		j.status.Progress = 1
	}
	if q.removeLocked(j); state != "" {
		q.ended = append(q.ended[max(len(q.ended)+1-maxEnded, 0):], j)
	}
}

func (q *queue) removeLocked(j *job) {
	q.jobs = slices.DeleteFunc(q.jobs, func(other *job) bool { return other == j })
	close(j.ended)
	q.changedLocked()
}

// forgive lets a job be tried at once, whatever its setbacks.
func (q *queue) forgive(id jobID) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if j := q.anyLocked(id); j != nil {
		j.attempts, j.notBefore = 0, time.Time{}
		q.wakeLocked()
	}
}

func (q *queue) anyLocked(id jobID) *job {
	if j := find(q.jobs, id); j != nil {
		return j
	}
	return find(q.ended, id)
}

// last returns the status of a job that is under way or remembered.
func (q *queue) last(id jobID) Status {
	q.mu.Lock()
	defer q.mu.Unlock()
	if j := q.anyLocked(id); j != nil {
		return j.status
	}
	return Status{}
}

// status is last, without the outcomes of which the store is the record.
func (q *queue) status(id jobID) Status {
	if s := q.last(id); s.UnderWay() || s.State == Full {
		return s
	}
	return Status{}
}

func (q *queue) list() []Status {
	q.mu.Lock()
	defer q.mu.Unlock()
	all := make([]Status, 0, len(q.jobs)+len(q.ended))
	for _, j := range q.inOrderLocked() {
		all = append(all, j.status)
	}
	for _, j := range slices.Backward(q.ended) {
		all = append(all, j.status)
	}
	return all
}

// ids returns those of the jobs under way, in their order.
func (q *queue) ids() (ids []jobID) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, j := range q.inOrderLocked() {
		ids = append(ids, j.id)
	}
	return ids
}

func (q *queue) wakeLocked() {
	close(q.wake)
	q.wake = make(chan struct{})
}

func (q *queue) changedLocked() {
	q.wakeLocked()
	select {
	case q.changed <- struct{}{}:
	default: // the previous signal has not been received yet
	}
}
