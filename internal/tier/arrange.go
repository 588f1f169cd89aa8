package tier

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"origin/internal/runs"
	"origin/internal/tier/place"
)

// arranger plans where titles belong, and moves them there. There is one, and
// only if there are several disks.
type arranger struct {
	*Tier
	gauge gauge

	nextPlan time.Time
	served   place.Set               // the disks in service at the last plan
	rank     map[runs.Title]int      // of the titles in that plan: 1 for the least wanted, and up
	spare    [][]runs.Title          // the others, which each disk may give up, the last first
	blocked  map[runs.Title]struct{} // those that wait for room on some disk
}

func (t *Tier) arrange(ctx context.Context) {
	a := &arranger{Tier: t, blocked: map[runs.Title]struct{}{}}
	for pause(ctx, checkEvery) {
		if a.planIsDue() {
			began := time.Now()
			a.plan()
			a.nextPlan = time.Now().Add(20 * time.Since(began))
		}
		a.settleAll(ctx)
	}
}

// planIsDue reports whether a period has ended, a disk has come or gone, or
// copies are using room that the cache is about to need.
func (a *arranger) planIsDue() bool {
	a.gauge.sample(a.Tier)
	a.mu.Lock()
	defer a.mu.Unlock()
	limit, room := a.space(a.inService())
	crowded := a.copied > a.gauge.budget(limit, room+a.copied-a.slack(limit))
	return (a.replan || crowded) && !time.Now().Before(a.nextPlan)
}

// settleAll works on the unsettled titles, the most wanted first, until they are
// done or it is time for a new plan.
func (a *arranger) settleAll(ctx context.Context) {
	a.mu.Lock()
	titles := slices.Collect(maps.Keys(a.unsettled))
	a.mu.Unlock()
	slices.SortFunc(titles, func(x, y runs.Title) int { return cmp.Compare(a.rank[y], a.rank[x]) })

	var changed bool
	checked := time.Now()
	for i, id := range titles {
		a.metrics.unsettled.Set(float64(len(titles) - i + len(a.blocked)))
		did, whole := a.settle(ctx, id)
		if changed = changed || did; whole {
			delete(a.blocked, id)
		} else {
			a.blocked[id] = struct{}{}
		}
		if time.Since(checked) >= checkEvery {
			if checked = time.Now(); ctx.Err() != nil || a.planIsDue() {
				return
			}
		}
	}
	a.metrics.unsettled.Set(float64(len(a.blocked)))
	if changed {
		a.unblock()
	}
}

// unblock gives the titles that lacked room another try.
func (a *arranger) unblock() {
	a.mu.Lock()
	defer a.mu.Unlock()
	maps.Copy(a.unsettled, a.blocked)
	clear(a.blocked)
}
