package catalog

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"origin/internal/catalog/discover"
	"origin/internal/media/codec"
)

// Originals returns the keys of the uploads that a title's tracks are to be derived from. For
// an object that is its own key. For a folder's ladder it is the best rendition, except that
// one which lacks only sound gains that from its smallest, which is the least to read.
func (c *Catalog) Originals(ctx context.Context, key string) ([]string, error) {
	if !c.assets.isFolder(key) {
		if _, err := c.Object(ctx, key); !errors.Is(err, ErrNotFound) {
			return []string{key}, err
		}
	}
	a, err := c.assets.ladder(ctx, key)
	if _, noLadder := errors.AsType[*NoLadderError](err); noLadder {
		a, err = c.assets.silentLadder(ctx, key, err)
	}
	if err != nil {
		return nil, err
	}
	chosen := a.Renditions[0]
	if !a.PlaysInBrowsers() && a.files().InBrowsers(codec.Video) {
		chosen = slices.MinFunc(a.Renditions, func(a, b *Title) int {
			return cmp.Or(len(audioTracks(b.Index))-len(audioTracks(a.Index)), cmp.Compare(a.Size, b.Size), cmp.Compare(a.Key, b.Key))
		})
	}
	return []string{chosen.Original()}, nil
}

// silentLadder returns the ladder that a folder would be if its audio could be served, or
// else noLadder.
func (as *assets) silentLadder(ctx context.Context, folder string, noLadder error) (*Asset, error) {
	g := as.groups.known(discover.FolderKey(folder))
	if g == nil || g.NoLadder != nil {
		return nil, noLadder
	}
	files := as.titles.gatherBy(ctx, g.Media, nil, as.derivations.titleOrSilent)
	if files.err != nil {
		return nil, files.err
	}
	parts, reason := compose(files.records, g.Group)
	if reason != nil {
		return nil, noLadder
	}
	return g.present(files.pick(parts.Renditions), parts.Dubs, files.titles), nil
}
