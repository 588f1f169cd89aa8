package catalog

import (
	"context"
	"errors"
	"slices"

	"origin/internal/catalog/discover"
)

// An Asset is all that plays under one key.
type Asset struct {
	// Renditions are the title that the key names, or those of the ladder in the
	// folder that it names, the highest bitrate first.
	Renditions []*Title
	// Dubs are the files of audio alone that go with the video, the preferred one first.
	Dubs     []*Title
	Sidecars []*Sidecar // only those that have cues
}

// Asset is like Title, but adds the sidecars and also accepts a ladder. A
// folder that holds videos but no ladder gives a *NoLadderError.
func (c *Catalog) Asset(ctx context.Context, key string) (*Asset, error) {
	if c.isFolder(key) {
		return c.ladder(ctx, key)
	}
	if c.entries.known(key) != nil {
		_, _ = c.groups.current(ctx, key, freshFor, 0) // start the folder scan, to overlap the version check
	}
	title, err := c.Title(ctx, key)
	if errors.Is(err, ErrNotFound) {
		return c.ladder(ctx, key)
	}
	if err != nil {
		return nil, err
	}
	g, err := c.groups.current(ctx, key, freshFor, folderScanTimeout)
	if err != nil {
		return nil, err
	}
	return g.present(title), nil
}

// Version returns the rendition under a key that a playlist has named. It does
// not wait on the archive when that version is known, as its bytes cannot change.
func (c *Catalog) Version(ctx context.Context, key, version string) (*Title, error) {
	if !c.isFolder(key) {
		if t, err := c.version(ctx, key, version); !errors.Is(err, ErrNotFound) || c.entries.known(key) != nil {
			return t, err
		}
	}
	g, err := c.groups.current(ctx, discover.FolderKey(key), freshFor, 0)
	if err != nil {
		return nil, err
	}
	for _, video := range g.Videos {
		if e := c.entries.known(video); e != nil && e.Version == version {
			return c.version(ctx, video, version)
		}
	}
	// Another node may have seen the rendition first.
	if g, err = c.groups.current(ctx, g.key, doubtedFor, folderScanTimeout); err != nil {
		return nil, err
	}
	for _, video := range g.Videos {
		if t, err := c.version(ctx, video, version); !errors.Is(err, ErrNotFound) {
			return t, err
		}
	}
	return nil, ErrNotFound
}

// Sidecar returns the subtitles that a playlist has named, under a key that Version has found.
func (c *Catalog) Sidecar(ctx context.Context, key string, id int64) (*Sidecar, error) {
	if c.isFolder(key) {
		key = discover.FolderKey(key)
	}
	find := func(g *assetGroup) int {
		return slices.IndexFunc(g.Sidecars, func(s *Sidecar) bool { return s.ID == id && len(s.Cues) > 0 })
	}
	g, err := c.groups.current(ctx, key, freshFor, 0)
	if err == nil && find(g) < 0 {
		g, err = c.groups.current(ctx, key, doubtedFor, folderScanTimeout)
	}
	switch {
	case err != nil:
		return nil, err
	case find(g) < 0:
		return nil, ErrNotFound
	}
	return g.Sidecars[find(g)], nil
}

// isFolder reports whether a key is known as a folder of videos. In a bucket it
// can also be an object's key, and then the object wins.
func (c *Catalog) isFolder(key string) bool {
	return c.entries.known(key) == nil && c.groups.known(discover.FolderKey(key)) != nil
}
