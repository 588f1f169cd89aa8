package tier

import (
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/forecast"
	"origin/internal/tier/pfp"
	"origin/internal/tier/policy"
)

// demand holds the state that decides which chunks are cached. store.mu guards it.
//
// The policy knows of chunks, and not of how many copies they have. It is never told
// of a held chunk, and so can never choose one as a victim.
type demand struct {
	policy   policy.Policy
	unsaved  bool  // the policy has learned something since its history was saved
	viewings int64 // that the policy has counted
	holds    map[chunks.Title][]chunks.Stream

	// heldBefore has the last process's holds, until the disks are scanned. A disk
	// may have to shrink before the caller of Open can make them again.
	heldBefore map[chunks.Title]bool

	prefetched map[chunks.ID]int64 // archive bytes spent on a chunk ahead of its first viewer
}

func (d *demand) held(id chunks.ID) bool { return slices.Contains(d.holds[id.Title], id.Stream) }

func (d *demand) stored(id chunks.ID, footprint int64) {
	if !d.held(id) {
		d.policy.Stored(id, footprint)
	}
}

func (d *demand) dropped(id chunks.ID) {
	if !d.held(id) {
		d.policy.Dropped(id)
	}
}

// Viewed counts a viewing that starts on a stream.
func (t *Tier) Viewed(s chunks.Stream) {
	if !t.counting {
		return
	}
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	t.advanceLocked(time.Now())
	t.store.demand.policy.Viewed(s)
	t.store.demand.viewings++
	t.store.demand.unsaved = true
}

// Included notes that a viewing which has been counted also reads a stream of another file.
func (t *Tier) Included(s chunks.Stream) {
	if !t.counting {
		return
	}
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	t.store.demand.policy.Included(s)
	t.store.demand.unsaved = true
}

// Reached notes that a viewer has come to a chunk, cached or not. Each viewer
// must report a chunk only once.
func (t *Tier) Reached(id chunks.ID) {
	if len(t.disks) == 0 {
		return
	}
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	t.store.demand.policy.Reached(id)
	t.store.demand.unsaved = true
	if bytes, ok := t.store.demand.prefetched[id]; ok {
		t.store.metrics.prefetchedUsed.Add(float64(bytes))
		delete(t.store.demand.prefetched, id)
	}
}

// advanceLocked ends the policy's period if that is due. The caller
// may be serving a viewer, so files are deleted in the background.
func (t *Tier) advanceLocked(now time.Time) {
	drop, ended := t.store.demand.policy.Advance(now)
	if !ended {
		return
	}
	t.store.layout.replan = true
	gone := t.store.evictLocked(drop)
	t.tasks.Go(func() {
		t.store.delete(gone...)
		select {
		case t.periodEnded <- struct{}{}:
		default: // the previous signal has not been received yet
		}
	})
}

// PeriodEnded signals that the policy's period has ended, and Ahead has a new list.
func (t *Tier) PeriodEnded() <-chan struct{} { return t.periodEnded }

// Ahead returns what the policy wants prefetched, best first. Each ID stands for
// its stream up to and including that chunk.
func (t *Tier) Ahead() []chunks.ID {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	return t.store.demand.policy.Ahead()
}

// Prefetched notes that a chunk was fetched ahead at a cost in archive bytes, so
// that they can be counted as used if a viewer comes to it.
func (t *Tier) Prefetched(id chunks.ID, bytes int64) {
	t.store.metrics.prefetched.Add(float64(bytes))
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	if len(t.store.dir.copies(id)) > 0 {
		t.store.demand.prefetched[id] += bytes
	}
}

// Hold has the given streams of a title stored regardless of the policy, and
// never evicted. The title's other streams go back to the policy.
func (t *Tier) Hold(title chunks.Title, streams []chunks.Stream) {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	changed := t.store.dir.entries(title, func(e entry) bool {
		return t.store.dir.isFirst(e) && !t.store.dir.slot(e).hidden && t.store.demand.held(e.ID) != slices.Contains(streams, e.ID.Stream)
	})
	for _, e := range slices.Backward(changed) {
		t.store.demand.dropped(e.ID)
	}
	for _, e := range changed {
		if t.store.demand.held(e.ID) {
			t.store.demand.policy.Stored(e.ID, e.Footprint())
		}
	}
	if t.store.demand.holds[title] = streams; len(streams) == 0 {
		delete(t.store.demand.holds, title)
	}
	t.state.saveSoon()
}

// Cached returns the bytes of a title that are on disk, and how many of those
// are held.
func (t *Tier) Cached(title chunks.Title) (all, held int64) {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	if t.store.dir.titles[title] == nil {
		return 0, 0
	}
	for _, s := range t.store.dir.titles[title].streams {
		var own int64
		for c := range s.firsts() {
			own += int64(c.size)
		}
		if all += own; t.store.demand.held(s.id.Chunk(0)) {
			held += own
		}
	}
	return all, held
}

// Forecast is a title's demand, and what it competes with.
type Forecast struct {
	forecast.Summary
	Threshold       float64 // as pfp.Policy.Threshold
	Began, Included int     // as pfp.Policy.Entries
}

// Forecast returns a title's forecast, or false if none is made: under another
// policy than PFP, or with no disks.
func (t *Tier) Forecast(title chunks.Title) (Forecast, bool) {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	if p, ok := t.store.demand.policy.(*pfp.Policy); ok && len(t.disks) > 0 {
		began, included := p.Entries(title)
		return Forecast{Summary: p.Summary(title), Threshold: p.Threshold(), Began: began, Included: included}, true
	}
	return Forecast{}, false
}

// Expected is pfp.Policy.Expected, or 0 under another policy.
func (t *Tier) Expected(title chunks.Title) float64 {
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	if p, ok := t.store.demand.policy.(*pfp.Policy); ok {
		return p.Expected(title)
	}
	return 0
}
