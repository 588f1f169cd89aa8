package tier

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"origin/internal/clock"
	"origin/internal/runs"
	"origin/internal/tier/place"
	"origin/internal/tier/volume"
)

// retryEvery is how often the moves that were blocked are tried again.
const retryEvery = time.Minute

// rebalancer plans where titles belong, and moves them there. There is one, and
// only if there are several disks.
type rebalancer struct {
	*Tier

	nextPlan, nextRetry time.Time
	nextLook            time.Time // at whether a plan is due, while moving

	served    place.Set               // the disks in service at the last plan
	rank      map[runs.Title]int      // of the titles in that plan: 1 for the least wanted, and up
	marginal  runs.Title              // the least wanted of them
	spare     [][]runs.Title          // the others, which each disk may give up, the last first
	blocked   map[runs.Title]struct{} // those that wait for room or time on some disk
	saturated place.Set               // the disks that have had no time to spare since the last retry
}

func newRebalancer(t *Tier) *rebalancer {
	return &rebalancer{Tier: t, spare: make([][]runs.Title, len(t.disks)), blocked: map[runs.Title]struct{}{}}
}

func (t *Tier) rebalance(ctx context.Context) {
	a := newRebalancer(t)
	for clock.Sleep(ctx, volume.CheckEvery) == nil {
		if a.scanning.Load() > 0 {
			continue
		}
		if a.planIsDue() {
			began := time.Now()
			a.plan()
			a.nextPlan = time.Now().Add(20 * time.Since(began))
		}
		if now := time.Now(); now.After(a.nextRetry) {
			a.saturated, a.nextRetry = 0, now.Add(retryEvery)
			a.unblock()
		}
		a.migrateAll(ctx)
	}
}

// planIsDue reports whether a period has ended, a disk has come or gone, or
// copies are using room that the cache is about to need.
func (a *rebalancer) planIsDue() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return (a.replan || a.inService() != a.served || a.crowded()) && !time.Now().Before(a.nextPlan)
}

// interrupted reports whether moving should stop. It lets it go on for a while
// each time, so that frequent plans do not starve it.
func (a *rebalancer) interrupted(ctx context.Context) bool {
	return ctx.Err() != nil || a.scanning.Load() > 0 || time.Now().After(a.nextLook) && a.planIsDue()
}

// migrateAll works on the unsettled titles, the most wanted first, until they are
// done or it is time for a new plan.
func (a *rebalancer) migrateAll(ctx context.Context) {
	a.mu.Lock()
	titles := slices.Collect(maps.Keys(a.misplaced))
	a.mu.Unlock()
	slices.SortFunc(titles, func(x, y runs.Title) int { return cmp.Compare(a.rank[y], a.rank[x]) })

	var changed bool
	a.nextLook = time.Now().Add(volume.CheckEvery)
	for i, id := range titles {
		a.metrics.misplaced.Set(float64(len(titles) - i + len(a.blocked)))
		did, whole := a.migrate(ctx, id)
		if changed = changed || did; whole {
			delete(a.blocked, id)
		} else {
			a.blocked[id] = struct{}{}
		}
		if a.interrupted(ctx) {
			return
		}
	}
	a.metrics.misplaced.Set(float64(len(a.blocked)))
	if changed {
		a.unblock()
	}
}

// unblock gives the blocked titles another try.
func (a *rebalancer) unblock() {
	a.mu.Lock()
	defer a.mu.Unlock()
	maps.Copy(a.misplaced, a.blocked)
	clear(a.blocked)
}
