package catalog

import (
	"context"

	"origin/internal/catalog/discover"
)

// Poster returns what Asset.Poster would be for an object, though it may not play.
func (c *Catalog) Poster(ctx context.Context, key string) string {
	g, err := c.groups.current(ctx, key, freshFor, folderScanTimeout)
	if err != nil {
		return ""
	}
	return g.Poster
}

// HasPoster reports whether the last folder scan found a poster for a ready title. It asks
// the archive nothing.
func (c *Catalog) HasPoster(title Record) bool {
	if title.Summary.Renditions != nil {
		title.Key = discover.FolderKey(title.Key)
	}
	return c.store.Outline(title.Key).Poster != ""
}
