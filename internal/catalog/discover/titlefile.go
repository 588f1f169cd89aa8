package discover

import (
	"context"
	"fmt"
	"path"
	"slices"

	"origin/internal/archive"
	"origin/internal/catalog/store"
	"origin/internal/titlefile"
)

// titleFileIn is titleFileAmong for a folder that has not been listed.
func (f *Finder) titleFileIn(ctx context.Context, folder string, old *store.TitleFile) (*store.TitleFile, error) {
	objects, err := f.listDir(ctx, FolderKey(folder)+"title.y")
	if err != nil {
		return nil, err
	}
	return f.titleFileAmong(ctx, objects, old)
}

// titleFileBeside returns the title file in a video's folder. It looks only if a scan of
// the folder has found one, so that other titles cost no further request.
func (f *Finder) titleFileBeside(ctx context.Context, key string, old *store.TitleFile) (*store.TitleFile, error) {
	if f.Store.Outline(FolderKey(path.Dir(key))).TitleFile == nil {
		return nil, nil
	}
	return f.titleFileIn(ctx, path.Dir(key), old)
}

// titleFileAmong returns the title file among a folder's objects, or nil. It reuses old
// if that is current, and fails only if the archive does.
func (f *Finder) titleFileAmong(ctx context.Context, objects []archive.Object, old *store.TitleFile) (*store.TitleFile, error) {
	files := slices.DeleteFunc(slices.Clone(objects), func(o archive.Object) bool { return !titlefile.Is(o.Key) })
	if len(files) == 0 {
		return nil, nil
	}
	o := files[0]
	t := &store.TitleFile{Key: o.Key, ID: f.ID(o)}
	switch {
	case len(files) > 1:
		t.ID, t.Mistake = 0, "there is both a title.yaml and a title.yml; delete one"
		return t, nil
	case old != nil && old.ID == t.ID:
		return old, nil
	case o.Size > titlefile.MaxSize:
		t.Mistake = titlefile.ErrTooLarge.Error()
		return t, nil
	}
	if err := f.Readers.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer f.Readers.Release(1)
	data, err := readAll(f.Source(ctx, o))
	if err != nil {
		// Not wrapped, or a file that has just gone would be taken for a missing title.
		return nil, fmt.Errorf("read %s: %s", o.Key, err.Error())
	}
	if t.File, err = titlefile.Parse(data); err != nil {
		t.Mistake = err.Error()
		f.Log.Warn("a title file has a mistake", "key", o.Key, "err", err)
	}
	return t, nil
}

// warnOfIdleExclusions returns a title file with a warning for each exclusion that matches
// none of a folder's objects. It may be a typo, or the file may just have been deleted.
func warnOfIdleExclusions(t *store.TitleFile, objects []archive.Object) *store.TitleFile {
	if t == nil {
		return nil
	}
	warned := *t
	warned.Warnings = nil
	for _, e := range t.Exclude {
		if !slices.ContainsFunc(objects, func(o archive.Object) bool { return e.Matches(o.Key) }) {
			warned.Warnings = append(warned.Warnings, e.Errorf("matches no file, so it excludes nothing").Error())
		}
	}
	return &warned
}

// asStated returns the subtitle files that a title file leaves in, with the labels that it gives them.
func asStated(files []sidecarFile, stated titlefile.File) []sidecarFile {
	files = slices.DeleteFunc(files, func(file sidecarFile) bool { return stated.Excludes(file.Key) })
	for i, file := range files {
		files[i].label = stated.Subtitles.Apply(file.label, 1, file.Key)
	}
	return files
}
