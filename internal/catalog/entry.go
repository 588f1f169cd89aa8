package catalog

import (
	"sync/atomic"
	"time"

	"origin/internal/media"
)

// entry is what is known about a key. Apart from its atomic fields it is immutable: a
// change puts a new entry in its place.
type entry struct {
	Record
	object  Object
	made    time.Time
	title   *Title                    // nil until the index is loaded
	checked atomic.Pointer[time.Time] // when the archive was last asked
	headers atomic.Pointer[headers]   // nil until it has been asked about this key alone

	identified atomic.Bool  // the archive has been asked for the version id
	played     atomic.Int64 // when a URL last named this version, in Unix seconds, or 0
}

func newEntry(r Record, index *media.Index, checked time.Time) *entry {
	e := &entry{Record: r, made: time.Now(), object: objectOf(r.Object())}
	if index != nil {
		e.title = &Title{Object: e.object, Version: r.Version, Index: index}
	}
	e.checked.Store(&checked)
	return e
}

// play notes a viewer's request. It writes once a second at most, as all viewers share the entry.
func (e *entry) play() {
	if now := time.Now().Unix(); e.played.Load() != now {
		e.played.Store(now)
	}
}

func (e *entry) slot() slot { return slot{key: e.Key, kind: entrySlot} }

func (e *entry) footprint() int64 {
	size := int64(600 + len(e.Key) + len(e.Error))
	if e.title != nil {
		size += e.title.Index.Footprint()
	}
	return size
}

// index returns nil until the index is loaded.
func (e *entry) index() *media.Index {
	if e.title == nil {
		return nil
	}
	return e.title.Index
}
