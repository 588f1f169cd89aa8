package derive

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"origin/internal/derive/store"
)

// scratchFolder is where, in the state folder, tracks are while they are encoded.
const scratchFolder = "encoding"

var errScratchFull = &store.FullError{Reason: "the disk of the state folder has no room for the track that is being encoded; free some of it"}

// A scratch is the path of a folder that only this process uses.
type scratch string

// openScratch removes what a killed process has left.
func openScratch(state string) scratch {
	path := filepath.Join(state, scratchFolder)
	_ = os.RemoveAll(path) // if it cannot be written, each job says so
	return scratch(path)
}

// room returns how much a file may take. It leaves some for the catalogue.
func (s scratch) room() int64 { return store.FreeSpace(string(s)) / 10 * 9 }

// newFile returns a path at which nothing is yet.
func (s scratch) newFile() (path string, remove func(), _ error) {
	folder := filepath.Join(string(s), rand.Text())
	if err := os.MkdirAll(folder, 0o700); errors.Is(err, syscall.ENOSPC) {
		return "", nil, errScratchFull
	} else if err != nil {
		return "", nil, err
	}
	return filepath.Join(folder, "track.mp4"), func() { _ = os.RemoveAll(folder) }, nil
}

// inspect returns the size of a file from newFile, and whether its folder is still there.
func (scratch) inspect(path string) (size int64, intact bool) {
	if info, err := os.Stat(path); err == nil {
		return info.Size(), true
	}
	_, err := os.Stat(filepath.Dir(path))
	return 0, !errors.Is(err, fs.ErrNotExist)
}
