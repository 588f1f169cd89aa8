package tier

import (
	"time"

	"origin/internal/runs"
)

// Viewed counts a viewing that starts on a stream.
func (t *Tier) Viewed(s runs.Stream) {
	if len(t.disks) == 0 {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.advance(time.Now())
	t.policy.Viewed(s)
	t.viewings++
	t.unsaved = true
}

// Reached notes that a viewer has come to a run, cached or not. Each viewer
// must report a run only once.
func (t *Tier) Reached(id runs.ID) {
	if len(t.disks) == 0 {
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.policy.Reached(id)
	t.unsaved = true
	if bytes, ok := t.prefetched[id]; ok {
		t.metrics.prefetchedUsed.Add(float64(bytes))
		delete(t.prefetched, id)
	}
}

// advance ends the policy's period if that is due. The caller has the lock, and
// may be serving a viewer, so files are deleted in the background.
func (t *Tier) advance(now time.Time) {
	drop, ended := t.policy.Advance(now)
	if !ended {
		return
	}
	t.replan = true
	gone := t.evict(drop)
	t.tasks.Go(func() {
		t.delete(gone...)
		select {
		case t.periodEnded <- struct{}{}:
		default: // the last one has not been heard yet
		}
	})
}

// PeriodEnded signals that it is time to ask what to fetch Ahead.
func (t *Tier) PeriodEnded() <-chan struct{} { return t.periodEnded }

// Ahead returns what the policy would have fetched before anyone asks, best
// first. Each ID stands for its stream up to and including that run.
func (t *Tier) Ahead() []runs.ID {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.policy.Ahead()
}

// Prefetched notes that a run was fetched ahead at a cost in archive bytes, so
// that they can be counted as used if a viewer comes to it.
func (t *Tier) Prefetched(id runs.ID, bytes int64) {
	t.metrics.prefetched.Add(float64(bytes))
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.copies(id)) > 0 {
		t.prefetched[id] += bytes
	}
}
