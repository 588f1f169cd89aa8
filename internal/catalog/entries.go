package catalog

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog/store"
	"origin/internal/chunks"
	"origin/internal/media"
)

// keyLocks serializes the changes to each key. Keys share locks, so hold only one.
type keyLocks [256]sync.Mutex

func (l *keyLocks) lock(key string) (unlock func()) {
	mu := &l[chunks.TitleOf(key)%chunks.Title(len(l))]
	mu.Lock()
	return mu.Unlock
}

// entries holds what is known about each object, and keeps memory and the store in step.
// It never uses the archive.
type entries struct {
	locks     *keyLocks
	memory    *memory
	store     *store.Store
	loads     *loads
	old       *oldVersions
	weak      weakCache
	whole     atomic.Bool      // a complete listing has been stored, and nothing lost since
	cancelJob func(key string) // called under the key's lock
	log       *slog.Logger
}

// known returns a key's entry from memory or the store, or else nil.
func (es *entries) known(key string) *entry {
	if e := es.memory.get(key); e != nil {
		return e
	}
	defer es.locks.lock(key)()
	return es.loadLocked(key)
}

// loadLocked is like known. The caller holds the key's lock.
func (es *entries) loadLocked(key string) *entry {
	if e := es.memory.get(key); e != nil {
		return e
	}
	r, ok := es.store.Record(key)
	if !ok {
		return nil
	}
	r = asIndexed(r)
	// Another release may have given it another version, or have been unable to read it.
	if r.Version != versionOf(r.Object()) || deservesRetry(r) {
		return es.saveLocked(recordOf(r.Object(), Pending), nil, time.Time{})
	}
	e := newEntry(r, nil, time.Time{})
	es.memory.put(e)
	return e
}

// loadIndex returns a key's entry, with its index loaded if it is ready. A raw object,
// or a title whose index is unreadable, becomes pending. It fails only if ctx ends.
func (es *entries) loadIndex(ctx context.Context, key string) (*entry, error) {
	release := func() {}
	if e := es.known(key); e != nil && e.State == Ready && e.title == nil && es.weak.find(e.Record) == nil {
		var err error
		if release, err = es.loads.reserve(ctx, es.store.IndexSize(key)); err != nil {
			return nil, err
		}
		defer release()
	}
	defer es.locks.lock(key)()
	e := es.loadLocked(key)
	if e == nil || e.title != nil || e.State == Pending || e.State == Failed {
		return e, nil
	}
	checked := *e.checked.Load()
	if e.State == Ready {
		var err error
		index := es.weak.find(e.Record)
		if index == nil {
			index, err = es.store.Index(key)
		}
		if err == nil {
			release() // or the index would count twice, and evict one that fits
			es.weak.add(e.Record, index)
			e = newEntry(e.Record, index, checked)
			es.memory.put(e)
			return e, nil
		}
		es.log.Warn("stored index is unreadable; indexing again", "key", key, "err", err)
	}
	return es.saveLocked(recordOf(e.object.Object, Pending), nil, checked), nil
}

// saveLocked writes a record to the store and to memory. If the store fails, the
// title still plays for as long as memory holds it.
func (es *entries) saveLocked(r Record, index *media.Index, checked time.Time) *entry {
	if r.State != "" {
		if err := es.store.Put(index, r); err != nil {
			es.log.Error("cannot store a title's record", "key", r.Key, "err", err)
		}
	}
	e := newEntry(r, index, checked)
	es.memory.put(e)
	return e
}

// replace records what the archive held under a key when it was asked: o, or nothing
// if that is nil. It also returns the entry that is now out of date, if any.
func (es *entries) replace(key string, o *archive.Object, asked time.Time) (e, outdated *entry) {
	defer es.locks.lock(key)()
	old := es.loadLocked(key)
	if old != nil && o != nil && old.Version == versionOf(*o) {
		old.checked.Store(&asked)
		return old, nil
	}
	var state State
	if old != nil {
		es.cancelJob(key)
		if old.State != "" {
			state = Pending
			es.log.Info("title changed in the archive", "key", key, "deleted", o == nil)
		}
	}
	if o != nil {
		again := es.old.take(key, versionOf(*o))
		if es.retireLocked(old); again != nil {
			return es.saveLocked(readyRecord(*o, again.Index), again.Index, asked), old
		}
		return es.saveLocked(recordOf(*o, state), nil, asked), old
	}
	if old != nil && !isDerived(key) {
		es.old.end(key)
	}
	es.memory.remove(key)
	if state != "" {
		if err := es.store.Remove(key); err != nil {
			es.log.Error("cannot remove a title's record", "key", key, "err", err)
		}
	}
	return nil, old
}

// retire makes a key's title an old version, ahead of its removal.
func (es *entries) retire(key string) {
	defer es.locks.lock(key)()
	es.retireLocked(es.loadLocked(key))
}

// retireLocked keeps an entry's title, if it has one, for the viewings in progress. Those may
// have paused, or begun before a restart, so its index need not be in memory.
func (es *entries) retireLocked(e *entry) {
	if e == nil || e.State != Ready {
		return
	}
	index := cmp.Or(e.index(), es.weak.find(e.Record))
	if index == nil {
		var err error
		if es.store.IndexSize(e.Key) > es.old.limit()/2 { // decoding it would not keep to the budget
			return
		}
		if index, err = es.store.Index(e.Key); err != nil {
			return
		}
	}
	t := &Title{Object: e.object, Version: e.Version, Index: index}
	es.old.add(t, longestViewing(t), e.played.Load())
}

// amend changes what is recorded of an entry's version, and returns the key's entry.
func (es *entries) amend(e *entry, change func(*Record)) *entry {
	defer es.locks.lock(e.Key)()
	now := es.loadLocked(e.Key)
	if now == nil || now.Version != e.Version {
		return e
	}
	if err := es.store.Amend(e.Key, e.Version, change); err != nil {
		es.log.Error("cannot store a title's record", "key", e.Key, "err", err)
	}
	r := now.Record
	change(&r)
	e = newEntry(r, now.index(), *now.checked.Load())
	e.headers.Store(now.headers.Load())
	es.memory.put(e)
	return e
}

// saveIfCurrent saves the result of indexing, unless the object has changed meanwhile.
func (es *entries) saveIfCurrent(r Record, index *media.Index) {
	defer es.locks.lock(r.Key)()
	if now := es.loadLocked(r.Key); now != nil && now.Version == r.Version {
		r.VersionID, r.Restamped = cmp.Or(now.VersionID, r.VersionID), now.Restamped
		es.saveLocked(r, index, *now.checked.Load())
	}
}

// add stores those of the records whose keys are new, in one transaction.
func (es *entries) add(records []Record) error {
	if err := es.store.Add(records); err != nil {
		return err
	}
	for _, r := range records {
		unlock := es.locks.lock(r.Key)
		if e := es.memory.get(r.Key); e != nil && e.State == "" {
			es.memory.remove(r.Key) // it was known only as a raw object
		}
		unlock()
	}
	return nil
}

// catchUp writes what is in memory to the store again, if that has failed or lost a
// change. A listing is compared only with the store, so until then it cannot confirm
// the entries in memory.
func (es *entries) catchUp(ctx context.Context) {
	if !es.store.Repair() {
		return
	}
	es.whole.Store(false)
	for _, key := range es.memory.keys() {
		if es.storeAgain(key); es.store.Lapsed() || ctx.Err() != nil {
			return
		}
	}
}

// storeAgain makes the store agree with memory about a key.
func (es *entries) storeAgain(key string) {
	defer es.locks.lock(key)()
	e := es.memory.get(key)
	stored, _ := es.store.Record(key)
	switch r := asIndexed(stored); {
	case e == nil, r.State == e.State && (r.State == "" || r.Version == e.Version && r.Facts == e.Facts):
	case e.title != nil:
		es.saveLocked(e.Record, e.title.Index, *e.checked.Load())
	case e.State == Pending, e.State == Failed:
		es.saveLocked(e.Record, nil, *e.checked.Load())
	default:
		es.memory.remove(key) // it was only a raw object, or its index went with the store
	}
}
