package catalog

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// lockPatience lets a process that is shutting down release the file.
const lockPatience = 2 * time.Second

var errCorrupt = errors.New("the file is corrupt")

// database is a bbolt file that starts afresh when it turns out to be corrupt.
// bbolt reports a damaged page by panicking and a truncated file by a memory
// fault, and neither is worth an outage.
type database struct {
	path    string
	buckets [][]byte
	log     *slog.Logger

	mu   sync.RWMutex // held for writing only to change files
	bolt *bbolt.DB
}

func openDatabase(path string, log *slog.Logger, buckets ...[]byte) (*database, error) {
	d := &database{path: path, buckets: buckets, log: log}
	err := d.open()
	if _, ok := errors.AsType[*fs.PathError](err); err != nil && !ok && !errors.Is(err, bolterrors.ErrTimeout) {
		err = d.startAfresh(err)
	}
	if errors.Is(err, bolterrors.ErrTimeout) {
		err = errors.New("another process is using it; give each origin a state folder of its own")
	}
	if err != nil {
		return nil, fmt.Errorf("open state %s: %w", path, err)
	}
	return d, nil
}

func (d *database) open() error {
	if err := os.MkdirAll(filepath.Dir(d.path), 0o750); err != nil {
		return err
	}
	return guard(func() error {
		db, err := bbolt.Open(d.path, 0o600, &bbolt.Options{Timeout: lockPatience, FreelistType: bbolt.FreelistMapType})
		if err != nil {
			return err
		}
		err = db.Update(func(tx *bbolt.Tx) error {
			for _, name := range d.buckets {
				if _, err := tx.CreateBucketIfNotExists(name); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return errors.Join(err, db.Close())
		}
		d.bolt = db
		return nil
	})
}

func (d *database) startAfresh(cause error) error {
	d.log.Error("state file is damaged; starting it afresh, so titles will be indexed again", "file", d.path, "err", cause)
	if err := os.Remove(d.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return d.open()
}

func (d *database) close() error { return d.bolt.Close() }

func (d *database) view(fn func(*bbolt.Tx) error) error { return d.run((*bbolt.DB).View, fn) }

func (d *database) update(fn func(*bbolt.Tx) error) error {
	d.restore()
	return d.run((*bbolt.DB).Update, fn)
}

// restore writes the file again if it has been deleted. The open handle still
// has the content, which would otherwise be lost at the next start.
func (d *database) restore() {
	deleted := func() bool {
		_, err := os.Stat(d.path)
		return errors.Is(err, fs.ErrNotExist)
	}
	if !deleted() {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if !deleted() {
		return
	}
	old := d.bolt
	err := os.MkdirAll(filepath.Dir(d.path), 0o750)
	if err == nil {
		err = guard(func() error { return old.View(func(tx *bbolt.Tx) error { return tx.CopyFile(d.path, 0o600) }) })
	}
	if err == nil {
		err = d.open()
	}
	if err != nil {
		_ = os.Remove(d.path) // so that the next change tries again
		d.log.Error("state file was deleted and cannot be written again", "file", d.path, "err", err)
		return
	}
	_ = old.Close() // its file is gone
	d.log.Warn("state file was deleted; it has been written again", "file", d.path)
}

func (d *database) run(begin func(*bbolt.DB, func(*bbolt.Tx) error) error, fn func(*bbolt.Tx) error) error {
	d.mu.RLock()
	db := d.bolt
	err := guard(func() error { return begin(db, fn) })
	d.mu.RUnlock()
	if !errors.Is(err, errCorrupt) {
		return err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.bolt != db {
		return err
	}
	// The old handle is abandoned, not closed: the panic may have left its
	// locks held, and Close would wait for them.
	return errors.Join(err, d.startAfresh(err))
}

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
