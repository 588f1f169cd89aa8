package catalog

import (
	"cmp"
	"context"
	"log/slog"
	"path"
	"reflect"
	"slices"
	"sync/atomic"
	"time"

	"origin/internal/catalog/discover"
	"origin/internal/catalog/store"
	"origin/internal/ladder"
)

// folderScanTimeout is how long a request waits for a title's subtitles to be found
// and read, before it goes on with those that are known.
const folderScanTimeout = 2 * time.Second

// An assetGroup is the files that a folder scan found for a key. It
// is kept apart from the indexes, so that a change to one file leaves the others alone.
// Apart from checked and replaced it is immutable.
type assetGroup struct {
	discover.Found

	key     string // an object's, or a discover.FolderKey
	checked atomic.Pointer[time.Time]

	replaced      atomic.Pointer[[]oldSidecar] // a purge clears it
	replacedBytes int64
}

// present returns the group as an asset. titles holds the dubs that are ready.
func (g *assetGroup) present(renditions []*Title, dubs []ladder.Dub, titles map[string]*Title) *Asset {
	a := &Asset{Renditions: renditions, Poster: g.Poster, stated: g.Stated(), named: dubs}
	a.Sidecars = slices.DeleteFunc(slices.Clone(g.Sidecars), func(s *Sidecar) bool { return len(s.Cues) == 0 })
	for _, dub := range dubs {
		if t := titles[dub.Key]; t != nil {
			a.Dubs = append(a.Dubs, t)
		}
	}
	return a
}

func (g *assetGroup) slot() slot { return slot{key: g.key, kind: groupSlot} }

func (g *assetGroup) footprint() int64 {
	size := int64(300+len(g.key)+len(g.Poster)) + g.replacedBytes
	for _, key := range g.Media {
		size += int64(16 + len(key))
	}
	stated := g.Stated()
	for _, e := range slices.Concat(stated.Video, stated.Audio, stated.Subtitles, stated.Exclude) {
		size += int64(100 + len(e.File) + len(e.Label))
	}
	for _, s := range g.Sidecars {
		size += sidecarFootprint(s)
	}
	return size
}

func sidecarFootprint(s *Sidecar) int64 {
	size := int64(400 + len(s.Key))
	for _, cue := range s.Cues {
		size += int64(48 + len(cue.Text) + len(cue.Settings))
	}
	return size
}

// groups holds the asset groups, and keeps them current by folder scans.
type groups struct {
	locks  *keyLocks
	memory *memory
	store  *store.Store
	finder *discover.Finder
	scans  *flights[assetGroup]
	checks *ladderChecks
	log    *slog.Logger
}

// known returns a key's asset group from memory or the store, or else nil.
func (gs *groups) known(key string) *assetGroup {
	if g := gs.memory.group(key); g != nil {
		return g
	}
	defer gs.locks.lock(key)()
	g := gs.memory.group(key)
	if g == nil {
		if stored, ok := gs.store.Group(key); ok {
			g = &assetGroup{Found: discover.Found{Group: stored}, key: key}
			g.checked.Store(&time.Time{})
			gs.memory.put(g)
		}
	}
	return g
}

// isScanned reports whether a scan for a key has begun, and so may have missed a change.
func (gs *groups) isScanned(key string) bool {
	return gs.scans.running(key) != nil || gs.known(key) != nil // in this order, as a scan saves its group before it ends
}

// current returns a key's asset group. If that is older than maxAge, it scans the folder
// again and waits at most timeout. A video plays without its sidecars, so only the scan
// of an unknown folder is awaited in full, and can fail.
func (gs *groups) current(ctx context.Context, key string, maxAge, timeout time.Duration) (*assetGroup, error) {
	g := gs.known(key)
	if g != nil && time.Since(*g.checked.Load()) < maxAge {
		return g, nil
	}
	if g == nil && !discover.IsFolderKey(key) {
		g = &assetGroup{key: key}
	}
	switch f, err := gs.scans.refresh(ctx, key, g != nil, timeout); {
	case err != nil:
		return nil, err
	case f == nil, g != nil && f.err != nil:
		return g, nil
	default:
		return f.value, f.err
	}
}

// scanFolder is the lookup of gs.scans.
func (gs *groups) scanFolder(ctx context.Context, key string) (_ *assetGroup, err error) {
	old, g := cmp.Or(gs.known(key), new(assetGroup)), &assetGroup{key: key}
	g.checked.Store(new(time.Now()))
	if g.Found, err = gs.finder.Scan(ctx, key, old.Group); err != nil {
		if ctx.Err() == nil {
			gs.log.Warn("cannot list a folder of the archive", "key", key, "err", err)
			old.checked.Store(new(time.Now())) // spare the next requests the wait
		}
		return nil, err
	}
	g.inherit(old)
	if changed := gs.save(g, old); changed && discover.IsFolderKey(key) && (g.TitleFile != nil || old.TitleFile != nil) {
		gs.checks.add(path.Dir(key)) // a title file makes or ends a ladder with no change to its media
	}
	return g, nil
}

func (gs *groups) save(g, old *assetGroup) (changed bool) {
	defer gs.locks.lock(g.key)()
	changed = g.Poster != old.Poster || !slices.Equal(g.Media, old.Media) || !slices.Equal(g.Sidecars, old.Sidecars) || !reflect.DeepEqual(g.TitleFile, old.TitleFile)
	if changed {
		if err := gs.store.PutGroup(g.key, g.Group); err != nil {
			gs.log.Error("cannot store what belongs to a title", "key", g.key, "err", err)
		}
	}
	if discover.IsFolderKey(g.key) && g.IsEmpty() { // or every unknown key would take memory
		gs.memory.forget(g.slot())
	} else {
		gs.memory.put(g)
	}
	return changed
}
