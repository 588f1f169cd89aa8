package catalog

import (
	"context"
	"path"
	"sync/atomic"
	"time"

	"origin/internal/archive"
	"origin/internal/media"
	"origin/internal/runs"
)

// entry is what is known about a key. Apart from checked it is immutable: a
// change puts a new entry in its place.
type entry struct {
	Record
	object  Object
	title   *Title                    // nil until the index is loaded
	checked atomic.Pointer[time.Time] // when the archive was last asked
}

func newEntry(r Record, index *media.Index, checked time.Time) *entry {
	e := &entry{Record: r, object: objectOf(r.Object())}
	if index != nil {
		e.title = &Title{Object: e.object, Version: r.Version, Index: index}
	}
	e.checked.Store(&checked)
	return e
}

func (e *entry) slot() slot { return slot{key: e.Key} }

func (e *entry) footprint() int64 {
	size := int64(600 + len(e.Key) + len(e.Error))
	if e.title != nil {
		size += e.title.Index.Footprint()
	}
	return size
}

// lockKey takes a key's lock, and returns the function that releases it.
func (c *Catalog) lockKey(key string) func() {
	mu := &c.keyLocks[runs.TitleOf(key)%runs.Title(len(c.keyLocks))]
	mu.Lock()
	return mu.Unlock
}

// known returns a key's entry from memory or the store, or else nil.
func (c *Catalog) known(key string) *entry {
	if e := c.memory.get(key); e != nil {
		return e
	}
	defer c.lockKey(key)()
	return c.load(key)
}

// load is known for a caller who holds the key's lock.
func (c *Catalog) load(key string) *entry {
	if e := c.memory.get(key); e != nil {
		return e
	}
	r, ok := c.store.Record(key)
	if !ok {
		return nil
	}
	if r.Version != versionOf(r.Object()) { // another revision of the packager made it
		return c.save(recordOf(r.Object(), Pending), nil, time.Time{})
	}
	e := newEntry(r, nil, time.Time{})
	c.memory.put(e)
	return e
}

// loadIndex returns a key's entry with its title if it is ready. Otherwise it
// sees to it that the key is listed as a title. It fails only if ctx ends.
func (c *Catalog) loadIndex(ctx context.Context, key string) (*entry, error) {
	release := func() {}
	if e := c.known(key); e != nil && e.State == Ready && e.title == nil && c.weak.find(e.Record) == nil {
		var err error
		if release, err = c.loads.reserve(ctx, c.store.IndexSize(key)); err != nil {
			return nil, err
		}
		defer release()
	}
	defer c.lockKey(key)()
	e := c.load(key)
	if e == nil || e.title != nil || e.State == Pending || e.State == Failed {
		return e, nil
	}
	checked := *e.checked.Load()
	if e.State == Ready {
		var err error
		index := c.weak.find(e.Record)
		if index == nil {
			index, err = c.store.Index(key)
		}
		if err == nil {
			release() // or the index would count twice, and evict one that fits
			c.weak.add(e.Record, index)
			e = newEntry(e.Record, index, checked)
			c.memory.put(e)
			return e, nil
		}
		c.log.Warn("stored index is unreadable; indexing again", "key", key, "err", err)
	}
	return c.save(recordOf(e.object.Object, Pending), nil, checked), nil
}

// save makes a record the one for its key. The caller holds the key's lock. If
// the store fails, the title still plays for as long as memory holds it.
func (c *Catalog) save(r Record, index *media.Index, checked time.Time) *entry {
	if r.State != "" {
		if err := c.store.Put(index, r); err != nil {
			c.log.Error("cannot store a title's record", "key", r.Key, "err", err)
		}
	}
	e := newEntry(r, index, checked)
	c.memory.put(e)
	return e
}

// observe takes in what the archive held under a key when asked at a given
// time: an object, or nothing.
func (c *Catalog) observe(key string, o *archive.Object, asked time.Time) *entry {
	e, outdated := c.replace(key, o, asked)
	if outdated {
		c.outdated(runs.TitleOf(key))
		c.queueLadderCheck(path.Dir(key))
	}
	return e
}

// replace is the part of observe that needs the key's lock.
func (c *Catalog) replace(key string, o *archive.Object, asked time.Time) (e *entry, outdated bool) {
	defer c.lockKey(key)()
	old := c.load(key)
	if old != nil && o != nil && old.Version == versionOf(*o) {
		old.checked.Store(&asked)
		return old, false
	}
	var state State
	if old != nil {
		c.jobs.Cancel(key)
		if old.State != "" {
			state = Pending
			c.log.Info("title changed in the archive", "key", key, "deleted", o == nil)
		}
	}
	if o != nil {
		return c.save(recordOf(*o, state), nil, asked), old != nil
	}
	c.memory.remove(key)
	if state != "" {
		if err := c.store.Remove(key); err != nil {
			c.log.Error("cannot remove a title's record", "key", key, "err", err)
		}
	}
	return nil, old != nil
}
