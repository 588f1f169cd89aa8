package catalog

import (
	"context"
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog/discover"
	"origin/internal/media"
	"origin/internal/media/codec"
)

// Version returns the rendition or dub under a key that a playlist has named, even if it has
// been replaced since. It does not wait on the archive when that version is known, as its
// bytes cannot change.
func (c *Catalog) Version(ctx context.Context, key, version string) (*Title, error) {
	if isDerived(key) {
		return nil, ErrNotFound
	}
	if t, _ := c.versions.oldVersion(ctx, key, version); t != nil {
		return t, nil
	}
	t, err := c.versions.currentVersion(ctx, key, version)
	if !errors.Is(err, ErrNotFound) {
		return t, err
	}
	// That lookup may have been the one to find the replacement.
	if t, _ = c.versions.oldVersion(ctx, key, version); t == nil && c.versions.mayBorrow(key, version) {
		if _, err := c.oldLoans.refresh(ctx, key+"/"+version, false, 0); err != nil {
			return nil, err
		}
		t, _ = c.versions.oldVersion(ctx, key, version)
	}
	if t == nil {
		return nil, err
	}
	return t, nil
}

// oldVersion returns a version that a file under a key has had, and how long that has left at
// most, or else nil.
func (vs *versions) oldVersion(ctx context.Context, key, version string) (*Title, time.Duration) {
	for _, t := range vs.old.with(version) {
		if !vs.playsUnder(key, t) {
			continue
		}
		// The archive is still asked, since a deletion ends the old versions too.
		if _, err := vs.checker.current(ctx, t.Original(), freshFor, 0); errors.Is(err, ErrNotFound) {
			continue
		}
		if left := vs.old.use(t); left > 0 {
			return t, left
		}
	}
	return nil, 0
}

// playsUnder reports whether a key's URLs may lead to a title; see dubVersion.
func (vs *versions) playsUnder(key string, t *Title) bool {
	if t.Original() == key {
		return true
	}
	files, isFolder := vs.assets.filesUnder(key)
	return slices.Contains(files, t.Original()) && (isFolder || t.Index.Streams[0].Track(codec.Video) == nil)
}

// Readable returns an object as the archive is now to be asked for it: with its version id
// if that is known, and as Noncurrent for as long as it is an old version.
func (c *Catalog) Readable(o Object) archive.Object {
	for _, t := range c.old.with(versionOf(o.Object)) {
		if t.Key == o.Key {
			return t.Object.Object
		}
	}
	if e := c.memory.get(o.Original()); e != nil && e.object.Source == o.Source {
		o.VersionID = e.VersionID
	}
	o.Noncurrent = false
	return o.Object
}

// EndOldVersions ends the viewings of what an upload has replaced, and of the subtitles that
// its title's have. It first asks the archive, so that it covers a replacement not yet seen.
func (c *Catalog) EndOldVersions(ctx context.Context, key string) {
	if isDerived(key) {
		return
	}
	if c.entries.known(key) != nil {
		ctx, cancel := context.WithTimeout(ctx, checkTimeout)
		defer cancel()
		_ = c.Recheck(ctx, key) // a purge works while the archive is down
	}
	c.old.end(key)
	c.trimmer.trim()
	for _, group := range append(discover.Owners(c.store, key), key, discover.FolderKey(path.Dir(key))) {
		if g := c.memory.group(group); g != nil {
			g.replaced.Store(nil)
		}
	}
}

// An OldVersion is a replaced title, as one node lends it to another.
type OldVersion struct {
	Object archive.Object
	Index  *media.Index
	Left   time.Duration // how long it may still be served
}

// LendOld returns what Version would, to a node that has another version as current. It
// starts no indexing, and asks no other node.
func (c *Catalog) LendOld(ctx context.Context, key, version string) (OldVersion, bool) {
	t, left := c.versions.oldVersion(ctx, key, version)
	if t == nil && c.versions.isUploaded(key, version) { // this node has not seen the change
		if t, _ = c.versions.uploadedVersion(ctx, key, version); t != nil {
			left = longestViewing(t)
		}
	}
	if t == nil {
		return OldVersion{}, false
	}
	return OldVersion{t.Object.Object, t.Index, left}, true
}

var versionPattern = regexp.MustCompile(`^[0-9a-f]{16}$`)

// mayBorrow keeps URLs that no playlist can have named from costing the other nodes anything.
func (vs *versions) mayBorrow(key, version string) bool {
	return vs.builder.peers != nil && versionPattern.MatchString(version) && (vs.entries.known(key) != nil || vs.assets.isFolder(key))
}

// borrowOld is the lookup of c.oldLoans, for a key and a version with a slash between them. A
// node lacks an old version if it has started since, or was never asked for the title.
func (vs *versions) borrowOld(ctx context.Context, name string) (*Title, error) {
	key, version := path.Split(name)
	v, ok := vs.builder.peers.BorrowOld(ctx, strings.TrimSuffix(key, "/"), version)
	if !ok || versionOf(v.Object) != version || v.Index.Revision != media.Revision || v.Index.SourceSize != v.Object.Size {
		return nil, ErrNotFound
	}
	t := &Title{Object: objectOf(v.Object), Version: version, Index: v.Index}
	e, err := vs.checker.current(ctx, t.Original(), doubtedFor, checkTimeout)
	if err != nil || e.Version == version && !t.IsDerived() || vs.old.endedLately(t.Original()) {
		return nil, ErrNotFound
	}
	vs.old.add(t, min(v.Left, longestViewing(t)), time.Now().Unix())
	vs.trimmer.trim(t.Key)
	return t, nil
}
