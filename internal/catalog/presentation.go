package catalog

import (
	"context"
	"errors"
	"slices"

	"origin/internal/catalog/discover"
)

// A Presentation is all that plays under one key.
type Presentation struct {
	// Renditions are the title that the key names, or those of the ladder in the
	// folder that it names, the highest rate first.
	Renditions []*Title
	Sidecars   []*Sidecar // only those that have cues
}

// Presentation is like Title, for a folder too, and with what lies beside it. A
// folder that holds videos but no ladder gives a *NoLadderError.
func (c *Catalog) Presentation(ctx context.Context, key string) (*Presentation, error) {
	if c.isFolder(key) {
		return c.ladder(ctx, key)
	}
	if c.known(key) != nil {
		_, _ = c.group(ctx, key, freshFor, 0) // so that the archive is asked both requests at once
	}
	title, err := c.Title(ctx, key)
	if errors.Is(err, ErrNotFound) {
		return c.ladder(ctx, key)
	}
	if err != nil {
		return nil, err
	}
	l, err := c.group(ctx, key, freshFor, folderScanTimeout)
	if err != nil {
		return nil, err
	}
	return l.present(title), nil
}

// Version returns the rendition under a key that a playlist has named. It does
// not wait on the archive when that version is known, as its bytes cannot change.
func (c *Catalog) Version(ctx context.Context, key, version string) (*Title, error) {
	if !c.isFolder(key) {
		if t, err := c.version(ctx, key, version); !errors.Is(err, ErrNotFound) || c.known(key) != nil {
			return t, err
		}
	}
	l, err := c.group(ctx, discover.FolderKey(key), freshFor, 0)
	if err != nil {
		return nil, err
	}
	for _, video := range l.Videos {
		if e := c.known(video); e != nil && e.Version == version {
			return c.version(ctx, video, version)
		}
	}
	// Another node may have seen the rendition first.
	if l, err = c.group(ctx, l.key, doubtedFor, folderScanTimeout); err != nil {
		return nil, err
	}
	for _, video := range l.Videos {
		if t, err := c.version(ctx, video, version); !errors.Is(err, ErrNotFound) {
			return t, err
		}
	}
	return nil, ErrNotFound
}

// Sidecar is like Version for subtitles, under a key that Version has found.
func (c *Catalog) Sidecar(ctx context.Context, key string, id int64) (*Sidecar, error) {
	if c.isFolder(key) {
		key = discover.FolderKey(key)
	}
	find := func(l *assetGroup) int {
		return slices.IndexFunc(l.Sidecars, func(s *Sidecar) bool { return s.ID == id && len(s.Cues) > 0 })
	}
	l, err := c.group(ctx, key, freshFor, 0)
	if err == nil && find(l) < 0 {
		l, err = c.group(ctx, key, doubtedFor, folderScanTimeout)
	}
	switch {
	case err != nil:
		return nil, err
	case find(l) < 0:
		return nil, ErrNotFound
	}
	return l.Sidecars[find(l)], nil
}

// isFolder reports whether a key is known as a folder of videos. In a bucket it
// can be an object's too, which then comes first.
func (c *Catalog) isFolder(key string) bool {
	return c.known(key) == nil && c.knownGroup(discover.FolderKey(key)) != nil
}
