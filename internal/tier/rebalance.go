package tier

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/sched"
	"origin/internal/tier/place"
	"origin/internal/tier/volume"
)

// retryEvery is how often the moves that were blocked are tried again.
const retryEvery = time.Minute

// rebalancer plans where titles belong, and moves them there. There is one, and
// only if there are several disks.
type rebalancer struct {
	store     *store
	disks     diskSet
	scheduler *sched.Scheduler

	nextPlan, nextRetry time.Time
	nextLook            time.Time // when moving next pauses to ask whether a plan is due

	served    place.Set                 // the disks in service at the last plan
	rank      map[chunks.Title]int      // of the titles in that plan, from 1 for the least popular
	marginal  chunks.Title              // the least popular title in that plan
	spare     [][]chunks.Title          // by disk, the titles outside the plan; the last is displaced first
	blocked   map[chunks.Title]struct{} // those that wait for room or time on some disk
	saturated place.Set                 // the disks that have had no time to spare since the last retry
}

func newRebalancer(st *store, s *sched.Scheduler) *rebalancer {
	return &rebalancer{store: st, disks: st.disks, scheduler: s, spare: make([][]chunks.Title, len(st.disks)), blocked: map[chunks.Title]struct{}{}}
}

func (r *rebalancer) run(ctx context.Context) {
	for clock.Sleep(ctx, volume.CheckEvery) == nil {
		if r.store.dir.scanning.Load() > 0 {
			continue
		}
		if r.planIsDue() {
			began := time.Now()
			r.plan()
			r.nextPlan = time.Now().Add(20 * time.Since(began))
		}
		if now := time.Now(); now.After(r.nextRetry) {
			r.saturated, r.nextRetry = 0, now.Add(retryEvery)
			r.unblock()
		}
		r.migrateAll(ctx)
	}
}

// planIsDue reports whether a period has ended, a disk has come or gone, or
// copies are using room that the cache is about to need.
func (r *rebalancer) planIsDue() bool {
	r.store.mu.Lock()
	defer r.store.mu.Unlock()
	return (r.store.layout.replan || r.disks.inService() != r.served || r.store.layout.crowded()) && !time.Now().Before(r.nextPlan)
}

// interrupted reports whether moving should stop. A plan that is due waits until
// nextLook, so that frequent plans do not starve the moves.
func (r *rebalancer) interrupted(ctx context.Context) bool {
	return ctx.Err() != nil || r.store.dir.scanning.Load() > 0 || time.Now().After(r.nextLook) && r.planIsDue()
}

// migrateAll works on the misplaced titles, the most wanted first, until they are
// done or it is time for a new plan.
func (r *rebalancer) migrateAll(ctx context.Context) {
	r.store.mu.Lock()
	titles := slices.Collect(maps.Keys(r.store.layout.misplaced))
	r.store.mu.Unlock()
	slices.SortFunc(titles, func(x, y chunks.Title) int { return cmp.Compare(r.rank[y], r.rank[x]) })

	var changed bool
	r.nextLook = time.Now().Add(volume.CheckEvery)
	for i, id := range titles {
		r.store.metrics.misplaced.Set(float64(len(titles) - i + len(r.blocked)))
		did, whole := r.migrate(ctx, id)
		if changed = changed || did; whole {
			delete(r.blocked, id)
		} else {
			r.blocked[id] = struct{}{}
		}
		if r.interrupted(ctx) {
			return
		}
	}
	r.store.metrics.misplaced.Set(float64(len(r.blocked)))
	if changed {
		r.unblock()
	}
}

// unblock gives the blocked titles another try.
func (r *rebalancer) unblock() {
	r.store.mu.Lock()
	defer r.store.mu.Unlock()
	maps.Copy(r.store.layout.misplaced, r.blocked)
	clear(r.blocked)
}
