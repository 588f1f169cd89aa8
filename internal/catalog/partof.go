package catalog

import (
	"path"
	"slices"

	"origin/internal/catalog/discover"
)

// PartOf returns the record of the title that has a file as a rendition or a dub, and asks
// the archive nothing. A ladder comes before a single video.
func (c *Catalog) PartOf(file string) (Record, bool) {
	for _, key := range append([]string{path.Dir(file)}, discover.Owners(c.store, file)...) {
		r, _ := c.Record(key)
		if s := r.Summary; s != nil && (slices.Contains(s.Renditions, file) || slices.Contains(s.AudioFiles, file)) {
			return r, true
		}
	}
	return Record{}, false
}
