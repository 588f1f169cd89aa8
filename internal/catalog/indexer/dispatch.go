package indexer

import (
	"cmp"
	"slices"
	"time"
)

const (
	// maxReading is how many jobs read at a time.
	maxReading = 4
	// An awaited job reads beside the first only if it has at most workRatio
	// times as much work left, and workSlack more. A larger one would take the
	// link from it for little gain of its own.
	workRatio = 2
	workSlack = 1 << 20
	// maxPause is the longest that the oldest job goes without a slice.
	maxPause = 5 * time.Second

	// A job may join others that are past the memory budget if each of them costs
	// excessRatio times as much. maxExcess bounds them whatever their costs.
	excessRatio = 4
	maxExcess   = 8
)

// dispatchLocked resumes the paused jobs that may read another slice.
//
// Awaited jobs go first, by least work left, and the others pause for them. A job
// that has been overtaken finishes its current slice alongside them.
func (q *Queue) dispatchLocked(now time.Time) {
	defer q.setTimerLocked()
	if q.memory.Spare() >= 0 {
		q.excess = nil
	}
	slices.SortFunc(q.ranked, func(a, b *Job) int { return compareLocked(a, b, now) })
	q.resumeOldestLocked(now)

	var reading []*Job
	awaitedWork := int64(-1) // of the first awaited job that reads
	for _, j := range q.ranked {
		if !j.local || j.computingLocked(now) {
			continue
		}
		awaited := j.awaitedLocked(now)
		if len(reading) == maxReading || awaitedWork >= 0 && (!awaited || j.workLocked() > workRatio*awaitedWork+workSlack) {
			return
		}
		if blocker := q.runnableLocked(j, now); blocker != j {
			if j = blocker; awaited {
				j.awaitedUntil = now.Add(AwaitedFor)
			}
		}
		if j.computingLocked(now) || slices.Contains(reading, j) {
			continue
		}
		if reading = append(reading, j); awaited && awaitedWork < 0 {
			awaitedWork = j.workLocked()
		}
		if j.resume != nil {
			j.resumeLocked(now)
		}
	}
}

func compareLocked(a, b *Job, now time.Time) int {
	class := func(j *Job) int {
		switch {
		case j.awaitedLocked(now):
			return 0
		case j.announced:
			return 1
		default:
			return 2
		}
	}
	return cmp.Or(class(a)-class(b), cmp.Compare(a.workLocked(), b.workLocked()), cmp.Compare(a.serial, b.serial))
}

// resumeOldestLocked prevents starvation: the oldest job reads a slice at least
// every maxPause, however many overtake it.
func (q *Queue) resumeOldestLocked(now time.Time) {
	var oldest *Job
	for _, j := range q.ranked {
		if j.local && (oldest == nil || j.serial < oldest.serial) {
			oldest = j
		}
	}
	overdue := func(j *Job) bool { return j != nil && j.resume != nil && now.Sub(j.pausedAt) >= maxPause }
	if overdue(oldest) {
		if j := q.runnableLocked(oldest, now); overdue(j) {
			j.overdue = q.ranked[0].awaitedLocked(now) // or the scheduler would still serve the awaited job first
			j.resumeLocked(now)
		}
	}
}

// runnableLocked returns j if it has the memory to go on. Otherwise it returns
// the job that j waits for, which is to run in its place.
func (q *Queue) runnableLocked(j *Job, now time.Time) *Job {
	for j.resume != nil && !q.reserveLocked(j, now) {
		ahead := q.aheadLocked(j)
		j = ahead[len(ahead)-1]
	}
	return j
}

// aheadLocked returns the jobs that went past the memory budget before j.
func (q *Queue) aheadLocked(j *Job) []*Job {
	if i := slices.Index(q.excess, j); i >= 0 {
		return q.excess[:i]
	}
	return q.excess
}

// reserveLocked gives a job the memory that it wants, and reports whether it could.
//
// Jobs that each hold a part of the budget could wait for one another, and a title
// may need more than all of it. So one job may always go past the budget. It may be
// joined by an awaited job that costs far less, which thus never waits for long.
func (q *Queue) reserveLocked(j *Job, now time.Time) bool {
	if j.wanted <= j.allowed {
		return true
	}
	if j.wanted-j.held > q.memory.Spare() {
		cost := func(j *Job) int64 { return j.workLocked() + j.wanted }
		ahead := q.aheadLocked(j)
		similar := slices.ContainsFunc(ahead, func(other *Job) bool { return cost(other) < excessRatio*cost(j) })
		if len(ahead) > 0 && (similar || len(ahead) == maxExcess || !j.awaitedLocked(now)) {
			return false
		}
		if len(ahead) == len(q.excess) {
			q.excess = append(q.excess, j)
		}
	}
	j.allowed = j.wanted
	j.holdLocked(j.wanted)
	return true
}
