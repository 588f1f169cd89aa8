// Package demo fills a directory archive with titles to try the server on, and
// brings a crowd to watch them. The titles are all one small embedded clip,
// looped, so it needs no encoder or network.
package demo

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

type title struct {
	key    string
	length time.Duration // a multiple of clipLength
	appeal int           // to the crowd, against that of the others
}

// Feature is the key of the longest title.
const Feature = "ripples.ts"

var titles = []title{
	{"first-light.ts", 32 * time.Second, 2},
	{Feature, 3*time.Minute + 4*time.Second, 6},
	{"shorts/still-water.ts", 56 * time.Second, 1},
	{"Été à Tromsø.ts", 2 * time.Minute, 3},
}

// Fill adds the demo titles to dir, which it creates if need be. Each appears
// whole or not at all, and a name that is already taken is left alone.
func Fill(dir string) error {
	for _, title := range titles {
		path := filepath.Join(dir, filepath.FromSlash(title.key))
		if taken(path) {
			continue
		}
		if err := create(path, title.length); err != nil {
			return fmt.Errorf("write demo title %q: %w", title.key, err)
		}
	}
	return nil
}

func create(path string, length time.Duration) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".demo-*.tmp")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())

	err = writeLooped(file, int(length/clipLength))
	if err := errors.Join(err, file.Chmod(0o644), file.Sync(), file.Close()); err != nil {
		return err
	}
	// Unlike a rename, a link cannot replace a file that has appeared meanwhile.
	if err := os.Link(file.Name(), path); err == nil || taken(path) {
		return nil
	}
	return os.Rename(file.Name(), path) // This file system has no hard links.
}

func taken(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
