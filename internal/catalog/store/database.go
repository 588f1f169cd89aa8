package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// lockTimeout lets a process that is shutting down release the file.
const lockTimeout = 2 * time.Second

var errNoFile = errors.New("the state file cannot be opened at the moment")

// database keeps a boltFile at a path, whatever happens to it. One that is deleted
// is written again, one that is corrupt starts afresh, and where there is no room
// for one, every transaction fails until there is. None of these stops the server.
type database struct {
	path    string
	buckets [][]byte
	log     *slog.Logger

	// lapsed is set when a change has failed or may have been lost.
	lapsed atomic.Bool

	changing sync.Mutex // held to write to the file, or to put another in its place
	file     atomic.Pointer[boltFile]
}

func openDatabase(path string, log *slog.Logger, buckets ...[]byte) (*database, error) {
	d := &database{path: path, buckets: buckets, log: log}
	err := d.open(lockTimeout)
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
		log.Error("no room for the state file; titles are indexed on request until there is", "file", path, "err", err)
	} else if err != nil {
		return nil, fmt.Errorf("open state %s: %w", path, err)
	}
	return d, nil
}

func (d *database) open(timeout time.Duration) error {
	f, err := openBoltFile(d.path, timeout, d.buckets)
	if errors.Is(err, errCorrupt) {
		d.discard(err)
		f, err = openBoltFile(d.path, timeout, d.buckets)
	}
	d.file.Store(f)
	return err
}

func (d *database) discard(cause error) {
	d.log.Error("state file is damaged; starting it afresh, so titles will be indexed again", "file", d.path, "err", cause)
	_ = os.Remove(d.path) // if it stays, opening it fails
}

// reopenLocked closes the file in use, and opens whatever is at the path.
func (d *database) reopenLocked() {
	d.lapsed.Store(true)
	old := d.file.Load()
	if old != nil {
		_ = old.close() // all that it has written is synced
	}
	if err := d.open(0); err != nil && old != nil {
		d.log.Error("cannot open the state file; titles are indexed on request until it opens", "file", d.path, "err", err)
	}
}

func (d *database) close() error {
	if f := d.file.Load(); f != nil {
		return f.close()
	}
	return nil
}

func (d *database) view(fn func(*bbolt.Tx) error) error {
	f := d.file.Load()
	if f == nil {
		return errNoFile
	}
	err := bolterrors.ErrDatabaseNotOpen
	if !f.touched() {
		err = f.view(fn)
	}
	if !errors.Is(err, bolterrors.ErrDatabaseNotOpen) && !errors.Is(err, errCorrupt) {
		return err
	}
	d.changing.Lock()
	defer d.changing.Unlock()
	if errors.Is(err, errCorrupt) { // fn may have run in part, and cannot run again
		return d.resetIfCorruptLocked(f, err)
	}
	if f = d.currentLocked(); f == nil {
		return errNoFile
	}
	return d.resetIfCorruptLocked(f, f.view(fn))
}

func (d *database) update(fn func(*bbolt.Tx) error) error {
	d.changing.Lock()
	defer d.changing.Unlock()
	err := errNoFile
	if f := d.currentLocked(); f != nil {
		err = d.resetIfCorruptLocked(f, f.update(fn))
	}
	if err != nil {
		d.lapsed.Store(true)
	}
	return err
}

// resetIfCorruptLocked replaces f with an empty file if err shows it to be corrupt.
// It returns err.
func (d *database) resetIfCorruptLocked(f *boltFile, err error) error {
	if errors.Is(err, errCorrupt) && d.file.Load() == f {
		d.discard(err)
		d.reopenLocked()
	}
	return err
}

// repair restores or reopens the file if need be, without waiting for the next change.
func (d *database) repair() {
	d.changing.Lock()
	defer d.changing.Unlock()
	d.currentLocked()
}

// currentLocked returns the file, or nil if it cannot be opened. It first restores one
// that was deleted, and reopens one that another program has changed.
func (d *database) currentLocked() *boltFile {
	f := d.file.Load()
	if f == nil {
		d.reopenLocked()
		return d.file.Load()
	}
	switch info, err := os.Stat(d.path); {
	case errors.Is(err, fs.ErrNotExist) && d.restoreLocked(f):
		d.reopenLocked()
	case f.touched(), err == nil && !f.is(info):
		d.log.Warn("another program has changed the state file; checking it", "file", d.path)
		d.reopenLocked()
	}
	return d.file.Load()
}

// restoreLocked writes a deleted file again, and reports whether it could. The open one
// still has the content, which would otherwise be lost at the next start.
func (d *database) restoreLocked(f *boltFile) bool {
	var copied *os.File
	err := os.MkdirAll(filepath.Dir(d.path), 0o750)
	if err == nil {
		copied, err = os.OpenFile(d.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	}
	if err == nil {
		_, err = io.Copy(copied, f.content())
		if err = errors.Join(err, copied.Sync(), copied.Close()); err != nil {
			_ = os.Remove(d.path) // so that the next change tries again
		}
	}
	if err != nil {
		d.log.Error("state file was deleted and cannot be written again", "file", d.path, "err", err)
		return false
	}
	d.log.Warn("state file was deleted; it has been written again", "file", d.path)
	return true
}
