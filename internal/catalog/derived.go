package catalog

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"origin/internal/catalog/discover"
	"origin/internal/chunks"
	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/players"
)

var errStoreDown = errors.New("the derived store does not respond")

// derivations looks up what has been derived from an upload: its tracks, and its stand-in.
type derivations struct {
	entries *entries
	tracks  *trackSets
	titles  *titles
}

// Derived is called after a track of an upload has been stored or removed. It returns once
// the title is offered with what the store holds now, or ErrIndexing if that will take longer.
func (c *Catalog) Derived(ctx context.Context, key string) error {
	if _, err := c.Object(ctx, key); err != nil || c.tracks.Store == nil {
		return err
	}
	set, err := c.tracks.scans.afresh(ctx, key)
	if err != nil {
		return err
	}
	if err := c.derivations.gatherTracks(ctx, set, nil).err; err != nil {
		return err
	}
	_, err = c.derivations.titleOrStandIn(ctx, key, true)
	if _, unplayable := errors.AsType[*media.UnplayableError](err); unplayable {
		return nil
	}
	return err
}

// gatherTracks is gather for the tracks of a set.
func (ds *derivations) gatherTracks(ctx context.Context, set *trackSet, deadline func(key string) time.Time) gathered {
	return ds.titles.gatherBy(ctx, set.keys, deadline, func(ctx context.Context, key string) (*Title, error) {
		if e := ds.entries.known(key); e != nil {
			return ds.titles.await(ctx, e)
		}
		return nil, ErrNotFound
	})
}

// addDerived adds to an asset the tracks that have been derived from its renditions.
func (ds *derivations) addDerived(ctx context.Context, a *Asset) {
	if ds.tracks.Store == nil {
		return
	}
	needed := a.Renditions[0].IsDerived() || !a.PlaysInBrowsers()
	from := a.Renditions
	if !needed {
		from = from[:1] // a ladder is made of the best picture
	}
	found := make([]gathered, len(from))
	var all sync.WaitGroup
	for i, t := range from {
		if e := ds.entries.known(t.Original()); e != nil {
			all.Go(func() {
				found[i] = ds.gatherTracks(ctx, ds.tracks.current(ctx, e.object, needed), ds.brieflyForTrack(needed))
			})
		}
	}
	all.Wait()

	titles, tracks := map[string]*Title{}, make([][]Record, len(found))
	for i, each := range found {
		tracks[i] = each.ready()
		maps.Copy(titles, each.titles)
	}
	if len(titles) == 0 {
		return
	}
	for _, t := range a.Renditions {
		titles[t.Key] = t
	}
	renditions, audio := withTracks(recordsOf(a.Renditions), tracks)
	a.uploaded, a.Renditions = a.Renditions, nil
	for _, r := range renditions {
		a.Renditions = append(a.Renditions, titles[r.Key])
	}
	for i, r := range audio {
		a.Dubs = slices.Insert(a.Dubs, i, titles[r.Key])
	}
}

// brieflyForTrack returns the deadlines for tracks that are being indexed.
func (ds *derivations) brieflyForTrack(needed bool) func(key string) time.Time {
	if needed {
		return nil
	}
	return ds.titles.briefly(func(string) bool { return true })
}

func recordsOf(titles []*Title) (records []Record) {
	for _, t := range titles {
		records = append(records, readyRecord(t.Object.Object, t.Index))
	}
	return records
}

// withTracks returns a title's renditions with the derived ones, and its derived audio, given
// the ready tracks of its first few renditions. Each kind comes from one of those alone.
func withTracks(renditions []Record, tracks [][]Record) (_, audio []Record) {
	var rungs []Record
	// A folder's own ladder gains only the sizes that it lacks as H.264.
	offered := func(track Record) bool {
		return slices.ContainsFunc(renditions, func(r Record) bool {
			return r.Key == track.Key || len(renditions) > 1 && r.Summary.Height == track.Summary.Height && fileOf(r).Tracks[0] == fileOf(track).Tracks[0]
		})
	}
	for _, own := range tracks {
		own = slices.DeleteFunc(slices.SortedFunc(slices.Values(own), byQuality), offered)
		first := slices.IndexFunc(own, audioOnly)
		if first < 0 {
			first = len(own)
		}
		if len(rungs) == 0 {
			rungs = own[:first]
		}
		if len(audio) == 0 {
			audio = own[first:]
		}
	}
	switch own := (players.Title{Renditions: filesOf(renditions)}); {
	case !hasVideo(renditions[0]):
		return slices.Concat(renditions, audio), nil // where there is no video, each rung is a track of audio
	case len(rungs) > 0 && !own.InBrowsers(codec.Video):
		return rungs, audio // they have key frames of their own, so a player could not switch
	}
	return slices.Concat(renditions, rungs), audio
}

// PlaysInBrowsers reports whether the asset needs no compatible track; see [players.Title].
func (a *Asset) PlaysInBrowsers() bool {
	lostSound := len(a.Dubs) == 0 && !slices.ContainsFunc(a.Renditions, func(t *Title) bool {
		warnings := advice.Warnings(t.Index.Warnings)
		return len(audioTracks(t.Index)) > 0 || !isSilent(t.Key) && !warnings.HasAudioLeftOut()
	})
	return !lostSound && a.files().PlaysInBrowsers()
}

func (a *Asset) files() players.Title {
	describe := func(titles []*Title) (files []players.File) {
		for _, t := range titles {
			files = append(files, players.FileOf(t.Index, nil))
		}
		return files
	}
	return players.Title{Renditions: describe(a.Renditions), Dubs: describe(a.Dubs)}
}

// AsUploaded returns the asset without its derived tracks, or nil if it has no rendition then.
func (a *Asset) AsUploaded() *Asset {
	own, derived := *a, func(t *Title) bool { return t.IsDerived() }
	own.Renditions, own.Dubs = slices.DeleteFunc(slices.Clone(a.ownRenditions()), derived), slices.DeleteFunc(slices.Clone(a.Dubs), derived)
	if len(own.Renditions) == 0 {
		return nil
	}
	return &own
}

// ownRenditions returns one rendition for each upload: itself, or its stand-in.
func (a *Asset) ownRenditions() []*Title {
	if a.uploaded != nil {
		return a.uploaded
	}
	return a.Renditions
}

// HasDerived reports whether any of the asset's files is derived.
func (a *Asset) HasDerived() bool {
	return slices.ContainsFunc(slices.Concat(a.Renditions, a.Dubs), func(t *Title) bool { return t.IsDerived() })
}

// filesUnder returns the keys of the uploads that may be played under a key, as far as is known.
func (as *assets) filesUnder(key string) (files []string, isFolder bool) {
	if isFolder = as.isFolder(key); isFolder {
		key = discover.FolderKey(key)
	} else {
		files = []string{key}
	}
	if g := as.groups.known(key); g != nil {
		files = append(files, g.Media...)
	}
	return files, isFolder
}

// loaderOf returns how to load a version that has been derived from an upload, or nil.
func (ds *derivations) loaderOf(original *entry, set *trackSet, version string) func(context.Context) (*Title, error) {
	if original.Version == version && original.State == Failed && isForAudio(original.Error) {
		return func(ctx context.Context) (*Title, error) { return ds.silent(ctx, original) }
	}
	for _, key := range set.keys {
		if e := ds.entries.known(key); e != nil && e.Version == version {
			return func(ctx context.Context) (*Title, error) { return ds.titles.await(ctx, e) }
		}
	}
	return nil
}

// derivedDub is like dubVersion, for the stand-in of a dub.
func (ds *derivations) derivedDub(ctx context.Context, file, version string) (*Title, error) {
	t, err := ds.titles.latest(ctx, file)
	if e := ds.refused(file, err); e != nil {
		t, err = ds.standIn(ctx, e, ds.tracks.known(e.object))
	}
	if err == nil && (t.Version != version || t.Index.Streams[0].Track(codec.Video) != nil) {
		return nil, ErrNotFound
	}
	return t, err
}

// IDs returns the names that caches know an upload by, and then those of what has been derived
// from it. It asks neither the archive nor the derived store.
func (c *Catalog) IDs(key string) []chunks.Title {
	if isDerived(key) {
		return nil
	}
	ids := []chunks.Title{chunks.TitleOf(key)}
	for _, r := range c.store.Derived(key + derivedMark) {
		ids = append(ids, chunks.TitleOf(r.Key))
	}
	return ids
}
