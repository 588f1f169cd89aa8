package catalog

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"
	"time"

	"origin/internal/catalog/discover"
)

// folderScanTimeout is how long a request waits for a title's subtitles to be found
// and read, before it goes on with those that are known.
const folderScanTimeout = 2 * time.Second

// An assetGroup is what belongs together under a key, as a folder scan has
// shown it. It is kept apart from the indexes, so that a change to one file
// leaves the others alone. Apart from checked it is immutable.
type assetGroup struct {
	discover.Found

	key     string // an object's, or a folderKey
	checked atomic.Pointer[time.Time]
}

func (l *assetGroup) present(renditions ...*Title) *Presentation {
	sidecars := slices.DeleteFunc(slices.Clone(l.Sidecars), func(s *Sidecar) bool { return len(s.Cues) == 0 })
	return &Presentation{Renditions: renditions, Sidecars: sidecars}
}

func (l *assetGroup) slot() slot { return slot{key: l.key, group: true} }

func (l *assetGroup) footprint() int64 {
	size := int64(300 + len(l.key))
	for _, key := range l.Videos {
		size += int64(16 + len(key))
	}
	for _, s := range l.Sidecars {
		size += int64(400 + len(s.Key))
		for _, cue := range s.Cues {
			size += int64(48 + len(cue.Text) + len(cue.Settings))
		}
	}
	return size
}

// knownGroup returns a key's asset group from memory or the store, or else nil.
func (c *Catalog) knownGroup(key string) *assetGroup {
	if l := c.memory.group(key); l != nil {
		return l
	}
	defer c.lockKey(key)()
	l := c.memory.group(key)
	if l == nil {
		if stored, ok := c.store.Group(key); ok {
			l = &assetGroup{Found: discover.Found{Group: stored}, key: key}
			l.checked.Store(&time.Time{})
			c.memory.put(l)
		}
	}
	return l
}

// group is to a key's asset group what current is to its entry. A video plays without
// its sidecars, so only for a folder that it does not know can it fail or wait long.
func (c *Catalog) group(ctx context.Context, key string, maxAge, timeout time.Duration) (*assetGroup, error) {
	l := c.knownGroup(key)
	if l != nil && time.Since(*l.checked.Load()) < maxAge {
		return l, nil
	}
	if l == nil && !discover.IsFolderKey(key) {
		l = &assetGroup{key: key}
	}
	scan := c.scanFolder(key)
	switch responded, err := awaitRefresh(ctx, scan, l != nil, timeout); {
	case err != nil:
		return nil, err
	case !responded, l != nil && scan.err != nil:
		return l, nil
	}
	return scan.group, scan.err
}

// scanFolder starts to find a key's asset group in the archive, or joins whoever does. It
// returns nil if too many are waiting already.
func (c *Catalog) scanFolder(key string) *flight {
	return c.launch(&c.folderScans, key, maxQueuedChecks, func(ctx context.Context, f *flight) (*entry, error) {
		old, l := cmp.Or(c.knownGroup(key), new(assetGroup)), &assetGroup{key: key}
		l.checked.Store(new(time.Now()))
		var err error
		if l.Found, err = c.finder.Scan(ctx, key, old.Group); err != nil {
			if ctx.Err() == nil {
				c.log.Warn("cannot list a folder of the archive", "key", key, "err", err)
				old.checked.Store(new(time.Now())) // spare the next requests the wait
			}
			return nil, err
		}
		c.saveGroup(l, old)
		f.group = l
		return nil, nil
	})
}

func (c *Catalog) saveGroup(l, old *assetGroup) {
	defer c.lockKey(l.key)()
	if !slices.Equal(l.Videos, old.Videos) || !slices.Equal(l.Sidecars, old.Sidecars) {
		if err := c.store.PutGroup(l.key, l.Group); err != nil {
			c.log.Error("cannot store what belongs to a title", "key", l.key, "err", err)
		}
	}
	if discover.IsFolderKey(l.key) && l.IsEmpty() { // any unknown key is such a folder
		c.memory.forget(l.slot())
	} else {
		c.memory.put(l)
	}
}
