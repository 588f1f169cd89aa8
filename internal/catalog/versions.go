package catalog

import (
	"context"
	"errors"
	"slices"

	"origin/internal/catalog/discover"
	"origin/internal/media"
	"origin/internal/media/codec"
)

// versions finds the file that a URL names by its title's key and its own version. That may be
// an upload, a derived track, or an old version of either.
type versions struct {
	entries     *entries
	checker     *checker
	groups      *groups
	tracks      *trackSets
	old         *oldVersions
	trimmer     *cacheTrimmer
	builder     *builder
	titles      *titles
	derivations *derivations
	assets      *assets
}

// currentVersion is like Version, but for what has not been replaced.
func (vs *versions) currentVersion(ctx context.Context, key, version string) (*Title, error) {
	if vs.tracks.Store == nil || vs.isUploaded(key, version) {
		return vs.uploadedVersion(ctx, key, version)
	}
	if t, err := vs.derivedVersion(ctx, key, version, false); !errors.Is(err, ErrNotFound) {
		return t, err
	}
	t, err := vs.uploadedVersion(ctx, key, version)
	if _, unplayable := errors.AsType[*media.UnplayableError](err); unplayable || errors.Is(err, ErrNotFound) {
		if t, err := vs.derivedVersion(ctx, key, version, true); !errors.Is(err, ErrNotFound) {
			return t, err
		}
	}
	return t, err
}

// isUploaded reports whether a version is known to be that of a ready upload under a key.
func (vs *versions) isUploaded(key, version string) bool {
	has := func(file string) bool {
		e := vs.entries.known(file)
		return e != nil && e.Version == version && e.State == Ready
	}
	if has(key) {
		return true
	}
	files, _ := vs.assets.filesUnder(key)
	return slices.ContainsFunc(files, has)
}

func (vs *versions) uploadedVersion(ctx context.Context, key, version string) (*Title, error) {
	if vs.assets.isFolder(key) {
		return vs.memberVersion(ctx, discover.FolderKey(key), version)
	}
	if e := vs.entries.known(key); e != nil && e.Version != version && vs.knownMember(vs.groups.known(key), version) != "" {
		return vs.dubVersion(ctx, key, version) // spare the archive a lookup of the video
	}
	switch t, err := vs.titles.version(ctx, key, version); {
	case !errors.Is(err, ErrNotFound):
		return t, err
	case vs.entries.known(key) == nil:
		return vs.memberVersion(ctx, discover.FolderKey(key), version)
	}
	return vs.dubVersion(ctx, key, version)
}

// dubVersion returns a version of a single title's dub. A file that is named like one but
// has a picture is another title, to which this one's signed URLs must not lead.
func (vs *versions) dubVersion(ctx context.Context, key, version string) (*Title, error) {
	t, err := vs.memberVersion(ctx, key, version)
	if err == nil && t.Index.Streams[0].Track(codec.Video) != nil {
		return nil, ErrNotFound
	}
	return t, err
}

// memberVersion returns a version of one of the media files in an asset group.
func (vs *versions) memberVersion(ctx context.Context, group, version string) (*Title, error) {
	g, err := vs.groups.current(ctx, group, freshFor, 0)
	if err != nil {
		return nil, err
	}
	if key := vs.knownMember(g, version); key != "" {
		return vs.titles.version(ctx, key, version)
	}
	// Another node may have seen the file first.
	if g, err = vs.groups.current(ctx, group, doubtedFor, folderScanTimeout); err != nil {
		return nil, err
	}
	for _, key := range g.Media {
		if t, err := vs.titles.version(ctx, key, version); !errors.Is(err, ErrNotFound) {
			return t, err
		}
	}
	return nil, ErrNotFound
}

// knownMember returns the key of the media file that is known to have a version, or "".
// The group may be nil.
func (vs *versions) knownMember(g *assetGroup, version string) string {
	if g == nil {
		return ""
	}
	for _, key := range g.Media {
		if e := vs.entries.known(key); e != nil && e.Version == version {
			return key
		}
	}
	return ""
}

// derivedVersion returns a version of what has been derived from the uploads under a key. If
// ask is set, it looks in the derived store, where another node may have seen it first.
func (vs *versions) derivedVersion(ctx context.Context, key, version string, ask bool) (*Title, error) {
	files, isFolder := vs.assets.filesUnder(key)
	for _, file := range files {
		e := vs.entries.known(file)
		if e == nil {
			continue
		}
		set := vs.tracks.known(e.object)
		if ask {
			set = vs.tracks.doubted(ctx, e.object)
		}
		load := vs.derivations.loaderOf(e, set, version)
		if load == nil {
			if ask && file == key && e.State == Failed && e.Version != version && vs.tracks.down.Load() {
				return nil, errStoreDown // players give up on a 404
			}
			continue
		}
		if now, err := vs.checker.current(ctx, file, freshFor, 0); err != nil || now.Version != e.Version {
			return nil, ErrNotFound
		}
		if file == key || isFolder {
			return load(ctx)
		}
		return vs.derivations.derivedDub(ctx, file, version)
	}
	return nil, ErrNotFound
}
