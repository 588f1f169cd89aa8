package tier

import (
	"origin/internal/runs"
	"origin/internal/tier/forecast"
	"origin/internal/tier/pfp"
)

// Admission is what would come of offering a run.
type Admission int

// The prospects of a run.
const (
	Stored    Admission = iota // it is on disk already
	Fits                       // it would take free space
	Displaces                  // it would take the place of others
	Declined                   // the policy prefers what is there
	Failing                    // every disk is out, or frozen after an error
	NoDisks
)

// Prospect tells what an Offer of a run would now do, and stores nothing.
func (t *Tier) Prospect(id runs.ID, size int64) Admission {
	if len(t.disks) == 0 {
		return NoDisks
	}
	if t.Has(id) {
		return Stored
	}
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	switch d, victims := t.store.admitLocked(id, Footprint(size)); {
	case len(victims) > 0:
		return Displaces
	case d != nil:
		return Fits
	case t.disks.writable(0) != 0:
		return Declined
	}
	return Failing
}

// Forecast is a title's demand, and what it competes with.
type Forecast struct {
	forecast.Summary
	Threshold float64 // as pfp.Policy.Threshold
}

// Outlook returns a title's forecast, or false if none is made: under another
// policy than PFP, or with no disks.
func (t *Tier) Outlook(title runs.Title) (Forecast, bool) {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	if p, ok := t.store.demand.policy.(*pfp.Policy); ok && len(t.disks) > 0 {
		return Forecast{Summary: p.Summary(title), Threshold: p.Threshold()}, true
	}
	return Forecast{}, false
}
