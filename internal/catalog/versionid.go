package catalog

import (
	"context"
	"errors"
	"io"

	"origin/internal/archive"
)

// A listing gives no version ids, and the records of the first release have none. So a title
// gets its id when it is indexed, or else when it is first played.

// maxRestamps bounds the lookups of a file that goes on changing.
const maxRestamps = 4

// identify gives an upload's entry its version id, if it lacks one and the archive knows it.
// It returns that entry, or else e.
func (c *checker) identify(ctx context.Context, e *entry) (*entry, error) {
	versioned, ok := c.archive.(archive.Versioned)
	if !ok || e == nil || e.VersionID != "" || isDerived(e.Key) {
		return e, nil
	}
	id, err := versioned.VersionID(ctx, e.object.Object)
	if id == "" {
		return e, err
	}
	return c.entries.amend(e, func(r *Record) { r.VersionID = id }), nil
}

// identifySoon is like identify, but tries once for each entry and does not wait.
func (c *checker) identifySoon(e *entry) {
	if _, ok := c.archive.(archive.Versioned); ok && e.VersionID == "" && !e.identified.Load() {
		e.identified.Store(c.identifications.start(e.Key) != nil)
	}
}

// stat is the archive's Stat, except that it gives the known version if the key has another ETag
// for the same bytes, as a file has after a hard link, chmod or chown.
func (c *checker) stat(ctx context.Context, key string) (archive.Object, error) {
	versioned, ok := c.archive.(archive.Versioned)
	for tries := 1; ; tries++ {
		o, err := c.archive.Stat(ctx, key)
		if err != nil || !ok {
			return o, err
		}
		e := c.entries.known(key)
		if e == nil || e.VersionID == "" || e.ETag == o.ETag || e.Size != o.Size {
			return o, nil
		}
		if e.Restamped != o.ETag {
			switch id, err := versioned.VersionID(ctx, o); {
			case errors.Is(err, archive.ErrChanged) && tries < maxRestamps:
				continue
			case errors.Is(err, archive.ErrChanged):
				return o, nil
			case id != e.VersionID:
				return o, err
			}
			c.entries.amend(e, func(r *Record) { r.Restamped = o.ETag })
		}
		return e.object.Object, nil
	}
}

// Archive returns the archive with the catalogue's idea of a version: its Stat and Read are not
// misled by a hard link, chmod or chown.
func (c *Catalog) Archive() archive.Archive { return restamped{c.checker.archive, c.checker} }

type restamped struct {
	archive.Archive
	checker *checker
}

func (a restamped) Stat(ctx context.Context, key string) (archive.Object, error) {
	return a.checker.stat(ctx, key)
}

func (a restamped) Read(ctx context.Context, o archive.Object, offset, length int64) (io.ReadCloser, error) {
	if e := a.checker.entries.known(o.Key); e != nil && e.ETag == o.ETag {
		o.VersionID = e.VersionID
	}
	return a.Archive.Read(ctx, o, offset, length)
}
