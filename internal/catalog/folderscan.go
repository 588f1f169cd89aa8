package catalog

import (
	"cmp"
	"context"
	"errors"
	"path"
	"slices"
	"strings"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog/store"
	"origin/internal/ladder"
	"origin/internal/sidecar"
)

// scanFolder starts to find a key's asset group in the archive, or joins whoever does. It
// returns nil if too many are waiting already.
func (c *Catalog) scanFolder(key string) *flight {
	return c.launch(&c.folderScans, key, maxQueuedChecks, func(ctx context.Context, f *flight) (*entry, error) {
		old, l := c.knownGroup(key), &assetGroup{key: key}
		l.checked.Store(new(time.Now()))
		find := c.findBeside
		if l.isFolder() {
			find = c.findInside
		}
		files, err := find(ctx, l)
		if err != nil {
			if ctx.Err() == nil {
				c.log.Warn("cannot list a folder of the archive", "key", key, "err", err)
			}
			if old != nil {
				old.checked.Store(new(time.Now())) // spare the next requests the wait
			}
			return nil, err
		}
		l.Sidecars = c.readSidecars(ctx, files, old)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		c.saveGroup(l, old)
		f.group = l
		return nil, nil
	})
}

func (c *Catalog) saveGroup(l, old *assetGroup) {
	defer c.lockKey(l.key)()
	if old == nil {
		old = new(assetGroup)
	}
	if !slices.Equal(l.Videos, old.Videos) || !slices.Equal(l.Sidecars, old.Sidecars) {
		if err := c.store.PutGroup(l.key, l.Group); err != nil {
			c.log.Error("cannot store what belongs to a title", "key", l.key, "err", err)
		}
	}
	if l.isFolder() && l.IsEmpty() { // any unknown key is such a folder
		c.memory.forget(l.slot())
	} else {
		c.memory.put(l)
	}
}

// findBeside returns the sidecars of a video.
func (c *Catalog) findBeside(ctx context.Context, l *assetGroup) ([]sidecarFile, error) {
	return c.sidecarsOf(ctx, stemOf(l.key))
}

// findInside fills in a folder's videos, and returns the sidecars that lie among
// them or are named for the folder.
func (c *Catalog) findInside(ctx context.Context, l *assetGroup) ([]sidecarFile, error) {
	objects, err := c.listDir(ctx, l.key)
	if err != nil {
		return nil, err
	}
	packaged := slices.ContainsFunc(objects, func(o archive.Object) bool { return isManifest(o.Key) })
	for _, o := range objects {
		if looksLikeMedia(o.Key) && (!packaged || !looksLikeSegment(o.Key)) {
			l.Videos = append(l.Videos, o.Key)
		}
	}
	if l.noLadder = ladder.Possible(l.Videos); l.noLadder != nil {
		// A stray file ends the ladder, but not the viewings that are under way.
		old := cmp.Or(c.knownGroup(l.key), new(assetGroup))
		l.Videos = slices.DeleteFunc(l.Videos, func(key string) bool { return !slices.Contains(old.Videos, key) })
	}
	if len(l.Videos) == 0 {
		return nil, nil
	}
	folder := path.Dir(l.key)
	files, err := c.sidecarsOf(ctx, folder)
	for _, o := range objects {
		if sidecar.Is(o.Key) {
			label := sidecar.LabelOf(path.Base(stemOf(o.Key)))
			label.Name = "" // the other words are most likely the film's name
			files = append(files, sidecarFile{o, label})
		}
	}
	return files, err
}

// sidecarsOf returns the subtitle files whose keys start with a stem and a dot,
// but for those of a title with a longer stem: "a.2.en.srt" goes with "a.2.mp4".
func (c *Catalog) sidecarsOf(ctx context.Context, stem string) (files []sidecarFile, err error) {
	objects, err := c.listDir(ctx, stem+".")
	for _, o := range objects {
		claims := func(rival archive.Object) bool {
			s := stemOf(rival.Key)
			return len(s) > len(stem) && strings.HasPrefix(o.Key, s+".") && looksLikeMedia(rival.Key)
		}
		if sidecar.Is(o.Key) && !slices.ContainsFunc(objects, claims) && !c.ladderClaims(o.Key, stem) {
			files = append(files, sidecarFile{o, sidecar.LabelOf(stemOf(o.Key)[len(stem):])})
		}
	}
	return files, err
}

// ladderClaims reports whether a subtitle file is named for a ladder whose folder
// is longer than a stem.
func (c *Catalog) ladderClaims(key, stem string) bool {
	for folder := stemOf(key); len(folder) > len(stem) && path.Ext(folder) != ""; folder = stemOf(folder) {
		if _, ok := c.store.Ladder(folder); ok {
			return true
		}
	}
	return false
}

// listDir takes a crowd of names for none, as no title has that many files.
func (c *Catalog) listDir(ctx context.Context, prefix string) ([]archive.Object, error) {
	if err := c.checkers.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer c.checkers.Release(1)
	objects, err := c.archive.ListDir(ctx, prefix)
	if errors.Is(err, archive.ErrTooMany) {
		return nil, nil
	}
	return objects, err
}

func stemOf(key string) string { return strings.TrimSuffix(key, path.Ext(key)) }

// storedVideos returns up to limit keys of the titles directly in a folder, of those
// that look like media.
func storedVideos(s *store.Store, folder string, limit int) (keys []string) {
	s.ListDir(folderKey(folder), func(key string) bool {
		if looksLikeMedia(key) {
			keys = append(keys, key)
		}
		return len(keys) < limit
	})
	return keys
}

// storedWithStem returns the keys of the titles that are a stem and an extension.
func storedWithStem(s *store.Store, stem string) (keys []string) {
	s.ListDir(stem+".", func(key string) bool {
		if !strings.Contains(key[len(stem)+1:], ".") && looksLikeMedia(key) {
			keys = append(keys, key)
		}
		return true
	})
	return keys
}
