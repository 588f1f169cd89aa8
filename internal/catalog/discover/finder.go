// Package discover tells which of the archive's objects are titles, and which belong
// together: a folder's renditions, a title's dubs and subtitles, and the segments of media
// that was uploaded already packaged. It reads the store and never changes it.
package discover

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	NoLadder error // why a folder's names or its title file rule out a ladder
}

// Scan returns the asset group of a video's key or of a FolderKey. It reads only
// those files that old, the result of the last scan, lacks in their current version.
func (f *Finder) Scan(ctx context.Context, key string, old store.Group) (Found, error) {
	find := f.findBeside
	if IsFolderKey(key) {
		find = f.findInside
	}
	found, files, err := find(ctx, key, old)
	if err != nil {
		return Found{}, err
	}
	found.Sidecars = f.readSidecars(ctx, files, old)
	return found, ctx.Err()
}

// findInside returns a folder's media, and the sidecars that lie among
// them or are named for the folder.
func (f *Finder) findInside(ctx context.Context, key string, old store.Group) (found Found, files []sidecarFile, err error) {
	objects, err := f.list(ctx, key)
	if errors.Is(err, archive.ErrTooMany) {
		found.NoLadder = fmt.Errorf("it holds more than %d names", archive.MaxListDir)
		found.TitleFile, err = f.titleFileIn(ctx, path.Dir(key), old.TitleFile) // it may still label its files
		return found, nil, err
	}
	if err == nil {
		found.TitleFile, err = f.titleFileAmong(ctx, objects, old.TitleFile)
	}
	if err != nil {
		return found, nil, err
	}
	found.TitleFile = warnOfIdleExclusions(found.TitleFile, objects)
	var keys []string
	packaged := slices.ContainsFunc(objects, func(o archive.Object) bool { return IsManifest(o.Key) })
	for _, o := range objects {
		if LooksLikeMedia(o.Key) && (!packaged || !looksLikeSegment(o.Key) || found.Stated().Lists(o.Key)) {
			keys = append(keys, o.Key)
		}
	}
	if found.Media, found.NoLadder = Members(keys, found.Group); found.NoLadder != nil {
		// A stray file or a typo ends the ladder, but not the viewings that are under way.
		found.Media = slices.DeleteFunc(keys, func(key string) bool { return !slices.Contains(old.Media, key) })
	}
	if len(found.Media) == 0 {
		return found, nil, nil
	}
	beside, err := f.listDir(ctx, path.Dir(key)+".")
	found.Poster = cmp.Or(posterAmong(objects, key+sidecar.FolderPoster), posterAmong(beside, path.Dir(key)))
	files = f.sidecarsAmong(beside, path.Dir(key), true)
	var inside []sidecarFile
	for _, o := range objects {
		if sidecar.Is(o.Key) {
			label := sidecar.LabelOf(path.Base(sidecar.Stem(o.Key)))
			label.Name = "" // the other words are most likely the film's name
			inside = append(inside, sidecarFile{o, label})
		}
	}
	return found, append(files, asStated(inside, found.Stated())...), err
}

// Members is like [ladder.Members] for a folder's group, whose title file may be bad.
func Members(keys []string, g store.Group) ([]string, error) {
	if g.TitleFile != nil && g.TitleFile.Mistake != "" {
		return keys, errors.New(g.TitleFile.Mistake)
	}
	return ladder.Members(keys, g.Stated())
}

// findBeside returns the dubs and sidecars that are named for a video.
func (f *Finder) findBeside(ctx context.Context, key string, old store.Group) (found Found, _ []sidecarFile, _ error) {
	objects, err := f.listDir(ctx, sidecar.Stem(key)+".")
	if err == nil {
		found.TitleFile, err = f.titleFileBeside(ctx, key, old.TitleFile)
	}
	if err != nil {
		return found, nil, err
	}
	found.Poster = posterAmong(objects, sidecar.Stem(key))
	isVideo := !ladder.HasAudioExtension(key)
	for _, o := range objects {
		if isVideo && len(found.Media) < ladder.MaxDubs && o.Key != key && LooksLikeMedia(o.Key) && ladder.MayBeDub(o.Key) &&
			!found.Stated().Excludes(o.Key) && !f.isClaimed(o.Key, sidecar.Stem(key), objects, isVideo) {
			found.Media = append(found.Media, o.Key)
		}
	}
	return found, asStated(f.sidecarsAmong(objects, sidecar.Stem(key), isVideo), found.Stated()), nil
}

// sidecarsAmong returns a title's subtitle files, among the objects whose keys start
// with its stem and a dot.
func (f *Finder) sidecarsAmong(objects []archive.Object, stem string, isVideo bool) (files []sidecarFile) {
	for _, o := range objects {
		if sidecar.Is(o.Key) && !f.isClaimed(o.Key, stem, objects, isVideo) {
			files = append(files, sidecarFile{o, sidecar.LabelOf(sidecar.Stem(o.Key)[len(stem):])})
		}
	}
	return files
}

// isClaimed reports whether a file is named for a title with a longer stem: "a.2.en.srt"
// goes with "a.2.mp4". Audio takes nothing from a video, so "a.es.srt" goes with "a.mp4"
// though there is an "a.es.m4a".
func (f *Finder) isClaimed(key, stem string, objects []archive.Object, isVideo bool) bool {
	return f.ladderClaims(key, stem) || slices.ContainsFunc(objects, func(other archive.Object) bool {
		s := sidecar.Stem(other.Key)
		return len(s) > len(stem) && other.Key != key && strings.HasPrefix(key, s+".") && LooksLikeMedia(other.Key) &&
			(!isVideo || !isAudio(f.Store, other.Key))
	})
}

// ladderClaims reports whether a file is named for a ladder whose folder
// is longer than a stem.
func (f *Finder) ladderClaims(key, stem string) bool {
	for folder := sidecar.Stem(key); len(folder) > len(stem) && path.Ext(folder) != ""; folder = sidecar.Stem(folder) {
		if _, ok := f.Store.Ladder(folder); ok {
			return true
		}
	}
	return false
}

// listDir treats a prefix with too many names as empty, since no title has that many files.
func (f *Finder) listDir(ctx context.Context, prefix string) ([]archive.Object, error) {
	objects, err := f.list(ctx, prefix)
	if errors.Is(err, archive.ErrTooMany) {
		return nil, nil
	}
	return objects, err
}

func (f *Finder) list(ctx context.Context, prefix string) ([]archive.Object, error) {
	if err := f.Lookups.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer f.Lookups.Release(1)
	return f.Archive.ListDir(ctx, prefix)
}
