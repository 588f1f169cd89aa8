package catalog

import (
	"runtime"
	"sync"
	"weak"

	"origin/internal/media"
)

// weakCache finds the indexes that memory has evicted but a request still holds. Without
// it, each request could decode its own copy of the same index.
type weakCache struct{ indexes sync.Map } // from versioned to weak.Pointer[media.Index]

// versioned names one index of a title. An upgrade changes only facts.
type versioned struct {
	key, version string
	facts        int
}

func versionedOf(r Record) versioned { return versioned{r.Key, r.Version, r.Facts} }

func (l *weakCache) add(r Record, index *media.Index) {
	id, pointer := versionedOf(r), weak.Make(index)
	if old, _ := l.indexes.Swap(id, pointer); old != pointer {
		runtime.AddCleanup(index, func(id versioned) { l.indexes.CompareAndDelete(id, pointer) }, id)
	}
}

// find returns a record's index, or nil if no one holds it.
func (l *weakCache) find(r Record) *media.Index {
	pointer, _ := l.indexes.Load(versionedOf(r))
	found, _ := pointer.(weak.Pointer[media.Index])
	return found.Value()
}
