package catalog

import (
	"context"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"origin/internal/archive"
	"origin/internal/catalog/indexer"
	"origin/internal/catalog/store"
	"origin/internal/chunks"
	derived "origin/internal/derive/store"
	"origin/internal/sched"
)

const (
	// maxTrackScans bounds the listings that the derived store is given at one time. They are
	// apart from maxChecks, so a store that hangs takes nothing from the archive's.
	maxTrackScans = 16
	// firstScanTimeout is how long the first request for a title that plays as it is waits to
	// hear of its tracks. The wait overlaps that for its folder scan.
	firstScanTimeout = 100 * time.Millisecond
	// lateScan is when a listing counts as late: before a request that waits for it gives up.
	lateScan = checkTimeout * 9 / 10
)

// A DerivedStore holds the tracks that are made from uploads.
type DerivedStore interface {
	Tracks(ctx context.Context, source archive.Object) ([]derived.Track, error)
	Objects() archive.Archive
}

// Derived says where a catalogue finds derived tracks.
type Derived struct {
	Store DerivedStore // nil if there is none
	Link  *sched.Device
	// Local says that a listing costs next to nothing, as that of a folder does.
	Local bool
	// Converting, if set, returns the uploads whose compatible tracks are queued or being made.
	Converting func() []archive.Object
}

// A trackSet is the keys of what the derived store holds for one version of an upload. Apart
// from checked it is immutable.
type trackSet struct {
	original string
	source   chunks.Source
	keys     []string
	checked  atomic.Pointer[time.Time]
}

func newTrackSet(original Object, keys []string, checked time.Time) *trackSet {
	set := &trackSet{original: original.Key, source: original.Source, keys: keys}
	set.checked.Store(&checked)
	return set
}

func (s *trackSet) slot() slot { return slot{key: s.original, kind: trackSetSlot} }

func (s *trackSet) footprint() int64 {
	size := int64(200 + len(s.original))
	for _, key := range s.keys {
		size += int64(16 + len(key))
	}
	return size
}

// trackSets holds the track sets, and keeps them current by listing the derived store. Each
// track has an entry like any object's, which only these listings confirm.
type trackSets struct {
	Derived
	locks   *keyLocks
	memory  *memory
	store   *store.Store
	entries *entries
	checker *checker
	builder *builder
	lookups *semaphore.Weighted
	scans   *flights[trackSet]
	log     *slog.Logger

	// down is set from a listing that fails or is late, until one succeeds. failing is set
	// only by the former.
	down, failing atomic.Bool
}

// known returns an upload's track set from memory or the store.
func (ts *trackSets) known(original Object) *trackSet {
	if set := ts.memory.trackSet(original.Key); set != nil && set.source == original.Source {
		return set
	}
	defer ts.locks.lock(original.Key)()
	if set := ts.memory.trackSet(original.Key); set != nil && set.source == original.Source {
		return set
	}
	var keys []string
	for _, r := range ts.store.Derived(derivedPrefix(original)) {
		if inStore(r.Key) {
			keys = append(keys, r.Key)
		}
	}
	set := newTrackSet(original, keys, time.Time{})
	ts.memory.put(set)
	return set
}

// current returns the track set to make a manifest of. Only a title that needs tracks to play
// waits for a store that is down, or is offered tracks that may not be readable.
func (ts *trackSets) current(ctx context.Context, original Object, needed bool) *trackSet {
	set := ts.known(original)
	maxAge, timeout := freshFor, checkTimeout
	switch has := len(set.keys) > 0; {
	case !has && !needed && set.checked.Load().IsZero():
		timeout = firstScanTimeout
	case !has && !needed:
		timeout = 0
	case ts.Local:
		maxAge = 0
	case needed, ts.down.Load():
		maxAge = doubtedFor
	}
	if ts.down.Load() && (!needed || len(set.keys) > 0) {
		timeout = 0
	}
	if set = ts.within(ctx, original, maxAge, timeout); ts.down.Load() && !needed {
		return newTrackSet(original, nil, time.Time{})
	}
	return set
}

// doubted returns an upload's track set for a request that has named a version which it lacks.
func (ts *trackSets) doubted(ctx context.Context, original Object) *trackSet {
	if ts.down.Load() {
		return ts.within(ctx, original, doubtedFor, 0)
	}
	return ts.within(ctx, original, doubtedFor, checkTimeout)
}

// within returns an upload's track set. If that is older than maxAge, it lists the store
// again and waits at most timeout.
func (ts *trackSets) within(ctx context.Context, original Object, maxAge, timeout time.Duration) *trackSet {
	set := ts.known(original)
	if ts.Store == nil || time.Since(*set.checked.Load()) < maxAge {
		return set
	}
	if f, _ := ts.scans.refresh(ctx, original.Key, true, timeout); f != nil && f.err == nil && f.value.source == original.Source {
		return f.value
	}
	return set
}

// scan is the lookup of ts.scans. It has new tracks indexed, and forgets those that have gone.
func (ts *trackSets) scan(ctx context.Context, key string) (*trackSet, error) {
	e := ts.entries.known(key)
	if e == nil {
		return nil, ErrNotFound
	}
	asked := time.Now()
	tracks, err := ts.list(ctx, e.object.Object)
	if err != nil {
		ts.known(e.object).checked.Store(new(time.Now())) // spare the next requests the wait
		return nil, err
	}
	prefix, keys := derivedPrefix(e.object), []string(nil)
	for _, t := range tracks {
		o := t.Object
		o.Key = prefix + o.Key
		ts.adopt(ctx, o, asked)
		keys = append(keys, o.Key)
	}
	ts.forget(key, func(track string) bool { return track != prefix+silentName && !slices.Contains(keys, track) })
	set := newTrackSet(e.object, keys, asked)
	defer ts.locks.lock(key)()
	ts.memory.put(set)
	return set, nil
}

func (ts *trackSets) list(ctx context.Context, original archive.Object) ([]derived.Track, error) {
	if err := ts.lookups.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer ts.lookups.Release(1)
	late := time.AfterFunc(lateScan, func() { ts.down.Store(true) })
	tracks, err := ts.Store.Tracks(ctx, original)
	late.Stop()
	ts.down.Store(err != nil)
	if wasFailing := ts.failing.Swap(err != nil); err != nil && !wasFailing && ctx.Err() == nil {
		ts.log.Warn("cannot list the derived store; titles play without the tracks that they can spare", "key", original.Key, "err", err)
	}
	return tracks, err
}

// adopt gives a derived object its entry, and queues it to be indexed if it is new.
func (ts *trackSets) adopt(ctx context.Context, o archive.Object, asked time.Time) *entry {
	e := ts.checker.observe(o.Key, &o, asked)
	if e.State == "" {
		if pending, _ := ts.entries.loadIndex(ctx, o.Key); pending != nil {
			e = pending
		}
	}
	if e.State == Pending && ts.builder.retry.due(e.Record) {
		ts.builder.startJob(o.Key, indexer.Announced)
	}
	return e
}

// converting returns the keys of the titles that have failed only until a job is done.
func (ts *trackSets) converting() map[string]bool {
	if ts.Converting == nil {
		return nil
	}
	keys := map[string]bool{}
	for _, o := range ts.Converting() {
		if r, _ := ts.store.Record(o.Key); r.State == Failed && !r.Cold && r.ETag == o.ETag {
			keys[o.Key] = true
		}
	}
	return keys
}

// forget drops some of what has been derived from any version of an upload.
func (ts *trackSets) forget(original string, gone func(key string) bool) {
	for _, r := range ts.store.Derived(original + derivedMark) {
		if gone(r.Key) {
			ts.checker.observe(r.Key, nil, time.Now())
		}
	}
}

// outdated is called when an object has been replaced or deleted.
func (ts *trackSets) outdated(key string) {
	original, _ := splitDerived(key)
	ts.memory.forget(slot{key: original, kind: trackSetSlot})
	if key != original {
		return
	}
	if ts.entries.known(original) != nil {
		for _, r := range ts.store.Derived(original + derivedMark) {
			ts.entries.retire(r.Key)
		}
	}
	ts.forget(original, func(string) bool { return true })
}
