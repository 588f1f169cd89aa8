package archive

import (
	"context"
	"sync"
)

// Versioned is an archive that can tell an Object's VersionID. Buckets and directories are.
type Versioned interface {
	// VersionID returns that of an object, or "" if it is not known. Two objects of one key
	// that have the same id have the same bytes, whatever their ETags.
	//
	// A bucket makes no request: it knows the ids of what it has lately looked up or read. A
	// directory reads from the file, and gives ErrChanged if that no longer has the ETag.
	VersionID(ctx context.Context, obj Object) (string, error)
}

// maxVersionIDs bounds the ids that an archive remembers.
const maxVersionIDs = 8192

// versionIDs remembers the ids of the objects that were last used. The zero value is empty.
type versionIDs struct {
	mu            sync.Mutex
	recent, older map[versionKey]string
}

type versionKey struct{ key, etag string }

func (v *versionIDs) get(key, etag string) (id string, ok bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	k := versionKey{key, etag}
	if id, ok = v.recent[k]; !ok {
		if id, ok = v.older[k]; ok {
			v.putLocked(k, id)
		}
	}
	return id, ok
}

func (v *versionIDs) put(key, etag, id string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.putLocked(versionKey{key, etag}, id)
}

func (v *versionIDs) putLocked(k versionKey, id string) {
	if v.recent == nil || len(v.recent) >= maxVersionIDs/2 {
		v.recent, v.older = map[versionKey]string{}, v.recent
	}
	v.recent[k] = id
}
