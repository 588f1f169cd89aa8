package tier

import (
	"runtime"
	"slices"
	"sync"

	"origin/internal/chunks"
	"origin/internal/tier/place"
	"origin/internal/tier/policy"
	"origin/internal/tier/volume"
)

// store keeps the directory, the policy, the open files and the disks' accounts
// consistent with each other and with the files on disk.
//
// An entry leaves in two steps. detachLocked makes it a miss. delete then unlinks
// it and only afterwards returns its bytes to the budget, so that the files on a
// disk never add up to more than its size.
type store struct {
	disks     diskSet
	metrics   *metrics
	changing  fileLocks      // the files that are being written or unlinked
	deleting  sync.WaitGroup // deletions in the background
	shrinking sync.Mutex     // one disk shrinks at a time

	// These share a lock so that a hit finds its chunk and its open file in one step,
	// and the policy's victims are still there when they are evicted.
	mu     sync.Mutex
	dir    directory
	demand demand
	files  openFiles
	layout layout
	// live has the sources of each title whose viewers are on more than one.
	live map[chunks.Title][]chunks.Source
}

func newStore(disks diskSet, stripe place.Stripe, p policy.Policy, m *metrics) *store {
	st := &store{
		disks:   disks,
		metrics: m,
		live:    map[chunks.Title][]chunks.Source{},
		dir:     directory{disks: disks, titles: map[chunks.Title]*title{}, writing: map[*pendingWrite]struct{}{}},
		demand:  demand{policy: p, holds: map[chunks.Title][]chunks.Stream{}, prefetched: map[chunks.ID]int64{}},
		files:   openFiles{byEntry: map[entry]*File{}, maxIdle: idleFileLimit()},
	}
	st.layout = layout{dir: &st.dir, stripe: stripe, misplaced: map[chunks.Title]struct{}{}, gauge: gauge{known: make([]int, len(disks))}}
	return st
}

// attachLocked records a file that its disk has been charged for, so that it becomes
// a hit. It returns false if the file should be deleted instead.
func (st *store) attachLocked(e entry, verified volume.Stamp) bool {
	if same, ok := st.dir.on(e.ID, e.disk); same == e {
		e.disk.Charge(-e.Footprint()) // both entries name the same file
		return true
	} else if ok || e.disk.Offline() {
		return false
	}
	if len(st.dir.copies(e.ID)) > 0 {
		st.setHiddenLocked(e.ID, false)
	} else {
		st.demand.stored(e.ID, e.Footprint())
		st.metrics.chunks.Inc()
	}
	st.dir.add(e, verified)
	st.metrics.copies.Set(float64(st.dir.copied))
	st.layout.markMisplaced(e.ID.Title)
	return true
}

func (st *store) detachLocked(e entry) {
	hidden := st.dir.slot(e).hidden
	st.files.disown(e)
	if !st.dir.remove(e) {
		st.metrics.copies.Set(float64(st.dir.copied))
		return
	}
	if !hidden {
		st.demand.dropped(e.ID)
	}
	delete(st.demand.prefetched, e.ID)
	st.metrics.chunks.Dec()
}

// evictLocked detaches the chunks that the policy has chosen. A copy on a disk that
// is read-only or being scanned stays, and its chunk is hidden from the policy instead.
func (st *store) evictLocked(ids []chunks.ID) []entry {
	var gone []entry
	for _, id := range ids {
		for _, s := range slices.Clone(st.dir.copies(id)) {
			if e := st.dir.entry(id.Stream, s); e.disk.evictable() {
				st.detachLocked(e)
				st.metrics.evicted.Add(float64(e.Size))
				gone = append(gone, e)
			}
		}
		if len(st.dir.copies(id)) > 0 {
			st.setHiddenLocked(id, true)
		}
	}
	return gone
}

// detachWhereLocked detaches those of a title's entries that match.
func (st *store) detachWhereLocked(id chunks.Title, match func(entry) bool) []entry {
	gone := st.dir.entries(id, match)
	for _, e := range slices.Backward(gone) {
		st.detachLocked(e)
	}
	return gone
}

// detachStaleLocked detaches the chunks of the older streams that s replaces. Demand is
// counted by title, so the new stream's viewers would otherwise keep them cached.
func (st *store) detachStaleLocked(s chunks.Stream) []entry {
	title, live := st.dir.titles[s.Title], st.live[s.Title]
	stale := func(old chunks.Stream) bool { return s.Replaces(old) && (old.Source == s.Source || !old.IsOf(live...)) }
	if title == nil || !slices.ContainsFunc(title.streams, func(old stream) bool { return stale(old.id) }) {
		return nil
	}
	return st.detachWhereLocked(s.Title, func(e entry) bool { return stale(e.ID.Stream) })
}

// setHiddenLocked hides a chunk from the policy, or shows it again. A chunk that cannot
// be evicted for now is hidden, so that the policy goes on to its next victim.
func (st *store) setHiddenLocked(id chunks.ID, hidden bool) {
	copies := st.dir.copies(id)
	if len(copies) == 0 || copies[0].hidden == hidden {
		return
	}
	for i, s := range copies {
		copies[i].hidden = hidden
		st.disks[s.disk].hides = st.disks[s.disk].hides || hidden
	}
	if hidden {
		st.demand.dropped(id)
	} else {
		st.demand.stored(id, Footprint(int64(copies[0].size)))
	}
}

// reveal shows the policy all of a disk's chunks again.
func (st *store) reveal(d *disk) {
	st.mu.Lock()
	hides := d.hides
	d.hides = false
	st.mu.Unlock()
	if hides {
		st.eachTitle(func(id chunks.Title, _ *title) {
			for _, e := range st.dir.entriesOn(id, d) {
				st.setHiddenLocked(e.ID, false)
			}
		})
	}
}

// stride is about how many chunks a long job deals with before it yields the lock.
const stride = 512

// yieldLocked releases the lock for a moment, so that viewers can take it.
func (st *store) yieldLocked() {
	st.mu.Unlock()
	runtime.Gosched()
	st.mu.Lock()
}

// eachTitle calls visit under the lock, which it yields between titles so that
// viewers do not wait for a walk of the whole cache.
func (st *store) eachTitle(visit func(chunks.Title, *title)) {
	st.mu.Lock()
	defer st.mu.Unlock()
	var work int
	for id, title := range st.dir.titles {
		for _, s := range title.streams {
			work += len(s.slots)
		}
		if visit(id, title); work >= stride {
			st.yieldLocked()
			work = 0
		}
	}
}
