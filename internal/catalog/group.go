package catalog

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"origin/internal/catalog/discover"
	"origin/internal/catalog/store"
)

// folderScanTimeout is how long a request waits for a title's subtitles to be found
// and read, before it goes on with those that are known.
const folderScanTimeout = 2 * time.Second

// An assetGroup is the renditions and sidecars that a folder scan found for a key. It
// is kept apart from the indexes, so that a change to one file leaves the others alone.
// Apart from checked it is immutable.
type assetGroup struct {
	discover.Found

	key     string // an object's, or a discover.FolderKey
	checked atomic.Pointer[time.Time]
}

func (g *assetGroup) present(renditions ...*Title) *Asset {
	sidecars := slices.DeleteFunc(slices.Clone(g.Sidecars), func(s *Sidecar) bool { return len(s.Cues) == 0 })
	return &Asset{Renditions: renditions, Sidecars: sidecars}
}

func (g *assetGroup) slot() slot { return slot{key: g.key, group: true} }

func (g *assetGroup) footprint() int64 {
	size := int64(300 + len(g.key))
	for _, key := range g.Videos {
		size += int64(16 + len(key))
	}
	for _, s := range g.Sidecars {
		size += int64(400 + len(s.Key))
		for _, cue := range s.Cues {
			size += int64(48 + len(cue.Text) + len(cue.Settings))
		}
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
	gs.save(g, old)
	return g, nil
}

func (gs *groups) save(g, old *assetGroup) {
	defer gs.locks.lock(g.key)()
	if !slices.Equal(g.Videos, old.Videos) || !slices.Equal(g.Sidecars, old.Sidecars) {
		if err := gs.store.PutGroup(g.key, g.Group); err != nil {
			gs.log.Error("cannot store what belongs to a title", "key", g.key, "err", err)
		}
	}
	if discover.IsFolderKey(g.key) && g.IsEmpty() { // or every unknown key would take memory
		gs.memory.forget(g.slot())
	} else {
		gs.memory.put(g)
	}
}
