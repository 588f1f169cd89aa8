package catalog

import (
	"context"
	"errors"
	"log/slog"
	"slices"

	"origin/internal/catalog/discover"
	"origin/internal/catalog/store"
	"origin/internal/ladder"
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

// assets composes titles of their files, and keeps the records of ladders current.
type assets struct {
	store        *store.Store
	entries      *entries
	groups       *groups
	tracks       *trackSets
	ladderChecks *ladderChecks
	news         *news
	log          *slog.Logger
	titles       *titles
	derivations  *derivations
}

// Asset is like Title, but adds the dubs, sidecars and derived tracks, and also accepts a
// ladder. A folder that holds videos but no ladder gives a *NoLadderError.
func (c *Catalog) Asset(ctx context.Context, key string) (*Asset, error) {
	if isDerived(key) {
		return nil, ErrNotFound
	}
	a, err := c.assets.uploadedAsset(ctx, key)
	if err != nil {
		return nil, err
	}
	a.Key = key
	c.derivations.addDerived(ctx, a)
	return a, nil
}

// uploadedAsset returns an asset with one Title for each of its files: the upload, or its stand-in.
func (as *assets) uploadedAsset(ctx context.Context, key string) (*Asset, error) {
	if as.isFolder(key) {
		return as.ladder(ctx, key)
	}
	if as.entries.known(key) == nil {
		if _, err := as.titles.object(ctx, key); errors.Is(err, ErrNotFound) {
			return as.ladder(ctx, key)
		} else if err != nil {
			return nil, err
		}
	}
	_, _ = as.groups.current(ctx, key, freshFor, 0) // start the folder scan, to overlap the version check and indexing
	title, err := as.derivations.titleOrStandIn(ctx, key, true)
	if errors.Is(err, ErrNotFound) {
		return as.ladder(ctx, key)
	}
	if err != nil {
		return nil, err
	}
	if !title.IsDerived() {
		as.tracks.within(ctx, title.Object, freshFor, 0) // start the listing, to overlap the folder scan
	}
	g, err := as.groups.current(ctx, key, freshFor, folderScanTimeout)
	if err != nil {
		return nil, err
	}
	return as.dubbed(ctx, g, title)
}

// dubbed returns the asset of a single title.
func (as *assets) dubbed(ctx context.Context, g *assetGroup, title *Title) (*Asset, error) {
	if len(g.Media) == 0 || title.Index.Streams[0].Track(codec.Video) == nil {
		return g.present([]*Title{title}, nil, nil), nil
	}
	video := as.titles.recordAs(title.Original(), title)
	isDub := func(string) bool { return true }
	return as.assemble(ctx, g.Media, isDub, func(files gathered) (*Asset, error) {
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

// Sidecar returns the subtitles that a playlist has named, under a key that Version has found.
func (c *Catalog) Sidecar(ctx context.Context, key string, id int64) (*Sidecar, error) {
	if c.assets.isFolder(key) {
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

// FolderMedia returns the keys of the files that a folder's URLs may lead to, even while they
// make no ladder. It returns nil for any other key, and does not ask the archive.
func (c *Catalog) FolderMedia(key string) []string {
	if files, isFolder := c.assets.filesUnder(key); isFolder {
		return files
	}
	return nil
}

// isFolder reports whether a key is known as a folder of videos. In a bucket it
// can also be an object's key, and then the object wins.
func (as *assets) isFolder(key string) bool {
	return as.entries.known(key) == nil && as.groups.known(discover.FolderKey(key)) != nil
}
