package catalog

import (
	"context"
	"errors"
	"slices"

	"origin/internal/catalog/discover"
	"origin/internal/ladder"
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/titlefile"
)

// An Asset is all that plays under one key.
type Asset struct {
	Key string
	// Renditions are the title that the key names, or those of the ladder in the
	// folder that it names, the highest bitrate first. Derived rungs follow them.
	Renditions []*Title
	// Dubs are the files of audio alone that go with the video, the preferred one first.
	// Audio that was derived from a rendition comes before them.
	Dubs     []*Title
	Sidecars []*Sidecar // only those that have cues
	Poster   string     // the key of the image that was uploaded for it, or empty

	uploaded []*Title     // the Renditions before derived rungs were added, or nil
	named    []ladder.Dub // what the names of the dubs say
	stated   titlefile.File
}

// Asset is like Title, but adds the dubs, sidecars and derived tracks, and also accepts a
// ladder. A folder that holds videos but no ladder gives a *NoLadderError.
func (c *Catalog) Asset(ctx context.Context, key string) (*Asset, error) {
	if isDerived(key) {
		return nil, ErrNotFound
	}
	a, err := c.uploadedAsset(ctx, key)
	if err != nil {
		return nil, err
	}
	a.Key = key
	c.addDerived(ctx, a)
	return a, nil
}

// uploadedAsset returns an asset with one Title for each of its files: the upload, or its stand-in.
func (c *Catalog) uploadedAsset(ctx context.Context, key string) (*Asset, error) {
	if c.isFolder(key) {
		return c.ladder(ctx, key)
	}
	if c.entries.known(key) == nil {
		if _, err := c.Object(ctx, key); errors.Is(err, ErrNotFound) {
			return c.ladder(ctx, key)
		} else if err != nil {
			return nil, err
		}
	}
	_, _ = c.groups.current(ctx, key, freshFor, 0) // start the folder scan, to overlap the version check and indexing
	title, err := c.titleOrStandIn(ctx, key, true)
	if errors.Is(err, ErrNotFound) {
		return c.ladder(ctx, key)
	}
	if err != nil {
		return nil, err
	}
	if !title.IsDerived() {
		c.tracks.within(ctx, title.Object, freshFor, 0) // start the listing, to overlap the folder scan
	}
	g, err := c.groups.current(ctx, key, freshFor, folderScanTimeout)
	if err != nil {
		return nil, err
	}
	return c.dubbed(ctx, g, title)
}

// dubbed returns the asset of a single title.
func (c *Catalog) dubbed(ctx context.Context, g *assetGroup, title *Title) (*Asset, error) {
	if len(g.Media) == 0 || title.Index.Streams[0].Track(codec.Video) == nil {
		return g.present([]*Title{title}, nil, nil), nil
	}
	video := c.recordAs(title.Original(), title)
	isDub := func(string) bool { return true }
	return c.assemble(ctx, g.Media, isDub, func(files gathered) (*Asset, error) {
		dubs, _ := dubsOf(video, files.records, g.Group)
		return g.present([]*Title{title}, dubs, files.titles), nil
	})
}

func (a *Asset) hasSound() bool { return len(a.Dubs) > 0 || a.hasOwnSound() }

func (a *Asset) hasOwnSound() bool {
	return slices.ContainsFunc(a.Renditions, func(t *Title) bool { return len(audioTracks(t.Index)) > 0 || isSilent(t.Key) }) || a.HasDerivedSound()
}

// HasDerivedSound reports whether some of the Dubs were derived from a rendition.
func (a *Asset) HasDerivedSound() bool {
	return slices.ContainsFunc(a.Dubs, func(dub *Title) bool { return a.originalOf(dub) != nil })
}

// originalOf returns the one of ownRenditions that comes of the same upload as a title, or nil.
func (a *Asset) originalOf(t *Title) *Title {
	for _, r := range a.ownRenditions() {
		if r.Original() == t.Original() {
			return r
		}
	}
	return nil
}

// currentVersion is like Version, but for what has not been replaced.
func (c *Catalog) currentVersion(ctx context.Context, key, version string) (*Title, error) {
	if c.tracks.Store == nil || c.isUploaded(key, version) {
		return c.uploadedVersion(ctx, key, version)
	}
	if t, err := c.derivedVersion(ctx, key, version, false); !errors.Is(err, ErrNotFound) {
		return t, err
	}
	t, err := c.uploadedVersion(ctx, key, version)
	if _, unplayable := errors.AsType[*media.UnplayableError](err); unplayable || errors.Is(err, ErrNotFound) {
		if t, err := c.derivedVersion(ctx, key, version, true); !errors.Is(err, ErrNotFound) {
			return t, err
		}
	}
	return t, err
}

// isUploaded reports whether a version is known to be that of a ready upload under a key.
func (c *Catalog) isUploaded(key, version string) bool {
	has := func(file string) bool {
		e := c.entries.known(file)
		return e != nil && e.Version == version && e.State == Ready
	}
	if has(key) {
		return true
	}
	files, _ := c.filesUnder(key)
	return slices.ContainsFunc(files, has)
}

func (c *Catalog) uploadedVersion(ctx context.Context, key, version string) (*Title, error) {
	if c.isFolder(key) {
		return c.memberVersion(ctx, discover.FolderKey(key), version)
	}
	if e := c.entries.known(key); e != nil && e.Version != version && c.knownMember(c.groups.known(key), version) != "" {
		return c.dubVersion(ctx, key, version) // spare the archive a lookup of the video
	}
	switch t, err := c.version(ctx, key, version); {
	case !errors.Is(err, ErrNotFound):
		return t, err
	case c.entries.known(key) == nil:
		return c.memberVersion(ctx, discover.FolderKey(key), version)
	}
	return c.dubVersion(ctx, key, version)
}

// dubVersion returns a version of a single title's dub. A file that is named like one but
// has a picture is another title, to which this one's signed URLs must not lead.
func (c *Catalog) dubVersion(ctx context.Context, key, version string) (*Title, error) {
	t, err := c.memberVersion(ctx, key, version)
	if err == nil && t.Index.Streams[0].Track(codec.Video) != nil {
		return nil, ErrNotFound
	}
	return t, err
}

// memberVersion returns a version of one of the media files in an asset group.
func (c *Catalog) memberVersion(ctx context.Context, group, version string) (*Title, error) {
	g, err := c.groups.current(ctx, group, freshFor, 0)
	if err != nil {
		return nil, err
	}
	if key := c.knownMember(g, version); key != "" {
		return c.version(ctx, key, version)
	}
	// Another node may have seen the file first.
	if g, err = c.groups.current(ctx, group, doubtedFor, folderScanTimeout); err != nil {
		return nil, err
	}
	for _, key := range g.Media {
		if t, err := c.version(ctx, key, version); !errors.Is(err, ErrNotFound) {
			return t, err
		}
	}
	return nil, ErrNotFound
}

// knownMember returns the key of the media file that is known to have a version, or "".
// The group may be nil.
func (c *Catalog) knownMember(g *assetGroup, version string) string {
	if g == nil {
		return ""
	}
	for _, key := range g.Media {
		if e := c.entries.known(key); e != nil && e.Version == version {
			return key
		}
	}
	return ""
}

// Sidecar returns the subtitles that a playlist has named, under a key that Version has found.
func (c *Catalog) Sidecar(ctx context.Context, key string, id int64) (*Sidecar, error) {
	if c.isFolder(key) {
		key = discover.FolderKey(key)
	}
	g, err := c.groups.current(ctx, key, freshFor, 0)
	if err == nil && g.sidecar(id) == nil {
		g, err = c.groups.current(ctx, key, doubtedFor, folderScanTimeout)
	}
	if err != nil {
		return nil, err
	}
	if s := g.sidecar(id); s != nil {
		return s, nil
	}
	return nil, ErrNotFound
}

// isFolder reports whether a key is known as a folder of videos. In a bucket it
// can also be an object's key, and then the object wins.
func (c *Catalog) isFolder(key string) bool {
	return c.entries.known(key) == nil && c.groups.known(discover.FolderKey(key)) != nil
}
