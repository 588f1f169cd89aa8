package upload

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"origin/internal/catalog/discover"
	"origin/internal/ladder"
)

// A role is what a file's name leads one to expect of its content.
type role int

const (
	mustPlay role = iota // named on the command line, or named like a video
	mayPlay              // found in a folder, with an extension that says nothing
	sideFile             // a poster, a document, or a part of packaged HLS or DASH
)

var (
	videoExtensions = strings.Fields(".3gp .avi .flv .m2t .m2ts .m4v .mkv .mov .mp4 .mpeg .mpg .mts .mxf .ogv .ts .vob .webm .wmv")
	unfinished      = strings.Fields(".crdownload .part .partial .tmp")
	hiddenOnWindows = strings.Fields("desktop.ini ehthumbs.db thumbs.db")
)

// find returns the files that some paths stand for, each with its key and role. As with
// cp -r, a folder keeps its name, and "folder/." gives only what is in it.
func (b Batch) find(paths []string) ([]File, error) {
	var files []File
	var faults []error
	for _, name := range paths {
		if info, err := os.Stat(name); err != nil || !info.IsDir() {
			files = append(files, File{Path: name, Key: b.key(filepath.Base(name))}) // its check reports err
			continue
		}
		found, err := b.walk(name)
		if files = append(files, found...); err != nil {
			faults = append(faults, fmt.Errorf("%q: %w", name, err))
		}
	}
	markSideFiles(files)
	return files, errors.Join(faults...)
}

// walk leaves out hidden files and folders, and unfinished downloads.
func (b Batch) walk(dir string) (files []File, err error) {
	top := filepath.Base(dir)
	if top == ".." || top == "/" {
		top = "."
	}
	err = filepath.WalkDir(dir+"/", func(name string, entry fs.DirEntry, err error) error { // the slash follows a link
		if err != nil {
			return err
		}
		below, err := filepath.Rel(dir, name)
		extension := strings.ToLower(path.Ext(name))
		switch hidden := below != "." && isHidden(entry.Name()); {
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden, entry.IsDir(), slices.Contains(unfinished, extension):
			return err
		}
		f := File{Path: name, Key: b.key(path.Join(top, below))}
		if !slices.Contains(videoExtensions, extension) && !ladder.HasAudioExtension(name) {
			f.role = mayPlay
		}
		files = append(files, f)
		return err
	})
	if err == nil && len(files) == 0 {
		err = errors.New("the folder holds no files, or only hidden ones")
	}
	return files, err
}

func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") || slices.Contains(hiddenOnWindows, strings.ToLower(name))
}

func (b Batch) key(name string) string {
	// Not path.Clean, which would resolve a ".." that the key's check should refuse.
	parts := slices.DeleteFunc(strings.Split(b.Folder, "/"), func(part string) bool { return part == "" || part == "." })
	if folder := strings.Join(parts, "/"); folder != "" {
		return folder + "/" + name
	}
	return name
}

// markSideFiles marks those that a listing of the archive would not take for titles.
func markSideFiles(files []File) {
	var packages discover.Packages
	for _, f := range files {
		if discover.IsManifest(f.Key) {
			packages.Add(path.Dir(f.Key), time.Now())
		}
	}
	for i, f := range files {
		if hidden := strings.HasPrefix(path.Base(f.Key), "."); !hidden && !discover.LooksLikeMedia(f.Key) || packages.Holds(f.Key) {
			files[i].role = sideFile
		}
	}
}
