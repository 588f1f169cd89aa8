package main

import (
	"context"
	"errors"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog/discover"
	"origin/internal/media/players"
	"origin/internal/packager"
	"origin/internal/upload"
)

// addFolder surveys the files that a server would take for titles, and the ladders that they make.
func (c *inspectCmd) addFolder(ctx context.Context, s *survey, name string) error {
	root, prefix, err := enclosingArchive(name)
	if err != nil {
		return err
	}
	objects, err := c.listMedia(ctx, root+"/"+prefix)
	if err != nil {
		return err
	}
	a, err := c.open(root)
	if err != nil {
		return err
	}
	defer a.Close()
	nameOf := func(key string) string {
		return strings.TrimSuffix(strings.TrimRight(name, "/")+"/"+strings.TrimPrefix(key+"/", prefix), "/")
	}

	var files []upload.File
	for _, o := range objects {
		o.Key = prefix + o.Key
		index, err := packager.Build(objectSource{ctx, a, o})
		if s.addFile(nameOf(o.Key), c.report(index), err); err == nil {
			files = append(files, upload.Indexed(o.Key, index))
		}
	}
	outcome, doubt := upload.Assess(ctx, a, files)
	for _, t := range outcome.Titles {
		if t.Renditions == nil {
			continue
		}
		l := surveyedLadder{Folder: nameOf(t.Key), Playback: players.Assess(t.Files, c.Container)}
		for _, key := range t.Renditions {
			l.Renditions = append(l.Renditions, path.Base(key))
		}
		s.addLadder(l)
	}
	for _, warning := range outcome.Warnings {
		s.warn(warning)
	}
	if doubt != nil {
		s.warn("cannot tell which files make one title: " + doubt.Error())
	}
	return nil
}

// enclosingArchive returns the URL of an archive that holds a folder, and the prefix of the
// folder's keys in it. The folder cannot be the archive itself, whose top is never a ladder.
func enclosingArchive(folder string) (root, prefix string, err error) {
	if strings.Contains(folder, "://") {
		root, prefix, err = splitS3URL(folder)
	} else if folder, err = filepath.Abs(folder); err == nil {
		folder, err = filepath.EvalSymlinks(folder)
		root, prefix = filepath.Split(folder)
	}
	if prefix = strings.TrimSuffix(prefix, "/"); prefix != "" {
		prefix += "/"
	}
	return root, prefix, err
}

// listMedia returns objects in order of key, without side files and the segments of packaged folders.
func (c *inspectCmd) listMedia(ctx context.Context, url string) (objects []archive.Object, _ error) {
	a, err := c.open(url)
	if err != nil {
		return nil, err
	}
	defer a.Close()
	var packages discover.Packages
	for o, err := range a.List(ctx) {
		switch {
		case err != nil:
			return nil, err
		case discover.IsManifest(o.Key):
			packages.Add(path.Dir(o.Key), time.Now())
		case discover.LooksLikeMedia(o.Key) && !strings.Contains("/"+o.Key, "/."):
			objects = append(objects, o)
		}
	}
	if objects = slices.DeleteFunc(objects, func(o archive.Object) bool { return packages.Holds(o.Key) }); len(objects) == 0 {
		return nil, errors.New("there is no media file by that name, or in a folder by that name")
	}
	slices.SortFunc(objects, func(a, b archive.Object) int { return strings.Compare(a.Key, b.Key) })
	return objects, nil
}
