// Package discover tells which of the archive's objects are titles, and which belong
// together: a folder's renditions, a title's subtitles, and the segments of media that
// was uploaded already packaged. It reads the store and never changes it.
package discover

import (
	"context"
	"errors"
	"log/slog"
	"path"
	"slices"
	"strings"

	"golang.org/x/sync/semaphore"

	"origin/internal/archive"
	"origin/internal/catalog/store"
	"origin/internal/ladder"
	"origin/internal/media"
	"origin/internal/sidecar"
)

// A Finder finds asset groups in the archive. It is safe for concurrent use.
type Finder struct {
	Archive archive.Archive
	Store   *store.Store
	// Lookups bounds the requests for listings, and Readers the sidecars being read.
	Lookups, Readers *semaphore.Weighted
	// Source gives access to a sidecar's bytes, and ID returns its store.Sidecar.ID.
	Source func(context.Context, archive.Object) media.Source
	ID     func(archive.Object) int64
	Log    *slog.Logger
}

// Found is the result of a folder scan.
type Found struct {
	store.Group
	NoLadder error // why the names in a folder rule out a ladder
}

// Scan returns the asset group of a video's key or of a FolderKey. It reads only
// those sidecars that old, the result of the last scan, lacks in their current version.
func (f *Finder) Scan(ctx context.Context, key string, old store.Group) (found Found, err error) {
	var files []sidecarFile
	if IsFolderKey(key) {
		found, files, err = f.findInside(ctx, key, old)
	} else {
		files, err = f.sidecarsOf(ctx, stemOf(key))
	}
	if err != nil {
		return Found{}, err
	}
	found.Sidecars = f.readSidecars(ctx, files, old)
	return found, ctx.Err()
}

// findInside returns a folder's videos, and the sidecars that lie among
// them or are named for the folder.
func (f *Finder) findInside(ctx context.Context, key string, old store.Group) (found Found, files []sidecarFile, err error) {
	objects, err := f.listDir(ctx, key)
	if err != nil {
		return found, nil, err
	}
	packaged := slices.ContainsFunc(objects, func(o archive.Object) bool { return IsManifest(o.Key) })
	for _, o := range objects {
		if LooksLikeMedia(o.Key) && (!packaged || !looksLikeSegment(o.Key)) {
			found.Videos = append(found.Videos, o.Key)
		}
	}
	if found.NoLadder = ladder.Possible(found.Videos); found.NoLadder != nil {
		// A stray file ends the ladder, but not the viewings that are under way.
		found.Videos = slices.DeleteFunc(found.Videos, func(key string) bool { return !slices.Contains(old.Videos, key) })
	}
	if len(found.Videos) == 0 {
		return found, nil, nil
	}
	files, err = f.sidecarsOf(ctx, path.Dir(key))
	for _, o := range objects {
		if sidecar.Is(o.Key) {
			label := sidecar.LabelOf(path.Base(stemOf(o.Key)))
			label.Name = "" // the other words are most likely the film's name
			files = append(files, sidecarFile{o, label})
		}
	}
	return found, files, err
}

// sidecarsOf returns the subtitle files whose keys start with a stem and a dot,
// except those of a title with a longer stem: "a.2.en.srt" goes with "a.2.mp4".
func (f *Finder) sidecarsOf(ctx context.Context, stem string) (files []sidecarFile, err error) {
	objects, err := f.listDir(ctx, stem+".")
	for _, o := range objects {
		claims := func(other archive.Object) bool {
			s := stemOf(other.Key)
			return len(s) > len(stem) && strings.HasPrefix(o.Key, s+".") && LooksLikeMedia(other.Key)
		}
		if sidecar.Is(o.Key) && !slices.ContainsFunc(objects, claims) && !f.ladderClaims(o.Key, stem) {
			files = append(files, sidecarFile{o, sidecar.LabelOf(stemOf(o.Key)[len(stem):])})
		}
	}
	return files, err
}

// ladderClaims reports whether a subtitle file is named for a ladder whose folder
// is longer than a stem.
func (f *Finder) ladderClaims(key, stem string) bool {
	for folder := stemOf(key); len(folder) > len(stem) && path.Ext(folder) != ""; folder = stemOf(folder) {
		if _, ok := f.Store.Ladder(folder); ok {
			return true
		}
	}
	return false
}

// listDir treats a prefix with too many names as empty, since no title has that many files.
func (f *Finder) listDir(ctx context.Context, prefix string) ([]archive.Object, error) {
	if err := f.Lookups.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer f.Lookups.Release(1)
	objects, err := f.Archive.ListDir(ctx, prefix)
	if errors.Is(err, archive.ErrTooMany) {
		return nil, nil
	}
	return objects, err
}
