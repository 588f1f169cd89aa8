package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

var (
	errCorrupt = errors.New("the file is corrupt")
	errInUse   = errors.New("another process is using it; give each origin a state folder of its own")
)

// releaseEvery is the least time between two calls of releasePages.
const releaseEvery = 20 * time.Millisecond

// A boltFile is an open bbolt file that reports damage as errCorrupt. bbolt itself
// reports a bad page by panicking and a truncated file by a memory fault, and some
// damage it would not survive at all; see checkPages.
//
// Views may run at any time. The other methods must not overlap.
type boltFile struct {
	file *os.File
	db   *bbolt.DB

	left       atomic.Pointer[fs.FileInfo] // the file's state after this process last wrote it
	releasedAt atomic.Int64                // in Unix nanoseconds
	writing    atomic.Bool
	checked    bool // every page has been checked

	entering sync.Mutex
	wedged   bool // a panic has left bbolt's own locks held; under entering
}

func openBoltFile(path string, timeout time.Duration, buckets [][]byte) (*boltFile, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	f := &boltFile{file: file}
	if err := f.load(timeout, buckets); err != nil {
		_ = f.close() // it may be closed already
		return nil, err
	}
	return f, nil
}

func (f *boltFile) load(timeout time.Duration, buckets [][]byte) error {
	// bbolt takes the same lock, but the file must be still while it is checked.
	for deadline := time.Now().Add(timeout); ; time.Sleep(50 * time.Millisecond) {
		err := syscall.Flock(int(f.file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
		if err == nil {
			break
		}
		if !errors.Is(err, syscall.EWOULDBLOCK) {
			return fmt.Errorf("lock it: %w", err)
		}
		if !time.Now().Before(deadline) {
			return errInUse
		}
	}
	if err := checkPages(f.file, false); err != nil {
		return err
	}
	err := guard(func() (err error) {
		f.db, err = bbolt.Open(f.file.Name(), 0, &bbolt.Options{
			FreelistType: bbolt.FreelistMapType,
			OpenFile:     func(string, int, os.FileMode) (*os.File, error) { return f.file, nil },
		})
		return err
	})
	if _, fromSystem := errors.AsType[syscall.Errno](err); err != nil && !fromSystem {
		return errors.Join(errCorrupt, err)
	} else if err != nil {
		return err
	}
	f.noteState()

	// A file that has its buckets opens without a write, and so on a full disk.
	var lacking bool
	if err := f.view(func(tx *bbolt.Tx) error {
		lacking = slices.ContainsFunc(buckets, func(name []byte) bool { return tx.Bucket(name) == nil })
		return nil
	}); err != nil || !lacking {
		return err
	}
	return f.update(func(tx *bbolt.Tx) (err error) {
		for _, name := range buckets {
			_, failed := tx.CreateBucketIfNotExists(name)
			err = errors.Join(err, failed)
		}
		return err
	})
}

func (f *boltFile) close() error {
	f.entering.Lock()
	wedged := f.wedged
	f.entering.Unlock()
	if f.db != nil && !wedged {
		return f.db.Close()
	}
	// bbolt's Close would block on its locks. Its mapping stays, so unlock the file explicitly.
	return errors.Join(syscall.Flock(int(f.file.Fd()), syscall.LOCK_UN), f.file.Close())
}

func (f *boltFile) view(fn func(*bbolt.Tx) error) error {
	return guard(func() error {
		tx, err := f.begin(false)
		if err != nil {
			return err
		}
		defer func() { _ = tx.Rollback() }() // it is open
		defer f.releaseIfDue(tx)
		return fn(tx)
	})
}

func (f *boltFile) releaseIfDue(tx *bbolt.Tx) {
	if now, last := time.Now().UnixNano(), f.releasedAt.Load(); time.Duration(now-last).Abs() >= releaseEvery && f.releasedAt.CompareAndSwap(last, now) {
		releasePages(tx)
	}
}

// update avoids bbolt's Update, which after a panic reads the file again, and
// keeps its locks if that panics too.
func (f *boltFile) update(fn func(*bbolt.Tx) error) error {
	if !f.checked {
		if err := checkPages(f.file, true); err != nil {
			return err
		}
		f.checked = true
	}
	f.writing.Store(true)
	defer f.writing.Store(false)
	defer f.noteState()
	return guard(func() error {
		tx, err := f.begin(true)
		if err != nil {
			return err
		}
		defer func() { _ = tx.Rollback() }() // it fails only if the commit has ended it
		if err := fn(tx); err != nil {
			return err
		}
		return tx.Commit()
	})
}

// begin starts a transaction. A panic inside bbolt's Begin leaves its locks held, so
// after one, later calls fail at once and do not block.
func (f *boltFile) begin(writable bool) (*bbolt.Tx, error) {
	f.entering.Lock()
	defer f.entering.Unlock()
	if f.wedged {
		return nil, errCorrupt
	}
	f.wedged = true
	tx, err := f.db.Begin(writable)
	f.wedged = false
	if errors.Is(err, bolterrors.ErrInvalidMapping) {
		err = errors.Join(errCorrupt, err)
	}
	return tx, err
}

func (f *boltFile) noteState() {
	if info, err := f.file.Stat(); err == nil {
		f.left.Store(&info)
	}
}

// touched reports whether another program has written to the file. A true result is
// certain only while no update can be running.
func (f *boltFile) touched() bool {
	was := f.left.Load()
	now, err := f.file.Stat()
	return was == nil || err != nil || now.Size() < (*was).Size() || !f.writing.Load() && !now.ModTime().Equal((*was).ModTime())
}

// is reports whether info describes this file. It is valid only if touched is false.
func (f *boltFile) is(info fs.FileInfo) bool { return os.SameFile(*f.left.Load(), info) }

func (f *boltFile) content() io.Reader { return io.NewSectionReader(f.file, 0, 1<<62) }

// guard turns a panic or a memory fault in fn into errCorrupt.
func guard(fn func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%w: %v", errCorrupt, fault)
		}
	}()
	return fn()
}
