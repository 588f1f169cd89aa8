package tier

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// listPatience is how long one of a disk's 256 folders may take to list.
const listPatience = time.Minute

var errInUse = errors.New("another process is using it; give each origin a cache folder of its own")

func (d *disk) lockPath() string { return filepath.Join(d.root, "lock") }

// lock creates a disk's folder and keeps other processes out of it.
func (t *Tier) lock(d *disk) error {
	t.mu.Lock()
	held, mount := d.locked, d.mount
	t.mu.Unlock()
	var mounted string
	f, err := await(d, writePatience, func() (*os.File, error) {
		if held != nil && d.stillHas(held) == nil {
			return nil, nil
		}
		if err := d.unmounted(mount, held != nil); err != nil {
			return nil, err
		}
		f, err := d.openLock()
		mounted = mountPoint(resolve(d.root))
		return f, err
	})
	if f != nil {
		_ = d.unlock() // that file is no longer in the folder
		t.mu.Lock()
		d.locked, d.mount = f, mounted
		t.mu.Unlock()
	}
	return err
}

func (d *disk) openLock() (*os.File, error) {
	if err := os.MkdirAll(d.root, 0o750); err != nil {
		return nil, err
	}
	f, err := os.OpenFile(d.lockPath(), os.O_CREATE|os.O_RDONLY, 0o600)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		if errors.Is(err, syscall.EWOULDBLOCK) {
			err = errInUse
		}
		return nil, errors.Join(fmt.Errorf("lock cache folder %s: %w", d.path, err), f.Close())
	}
	return f, nil
}

func (d *disk) unlock() error {
	if d.locked == nil {
		return nil
	}
	return d.locked.Close()
}

// stillHas fails if the folder that was locked has been emptied or replaced.
func (d *disk) stillHas(lock *os.File) error {
	was, err := lock.Stat()
	if err != nil {
		return err
	}
	is, err := os.Stat(d.lockPath())
	if err == nil && !os.SameFile(was, is) {
		err = errors.New("its folder has been replaced")
	}
	return err
}

// probe stores a file in a folder and reads it back. A disk that is only full passes.
func probe(folder string) error {
	path, want := filepath.Join(folder, "probe"), []byte(time.Now().String())
	f, err := os.Create(path)
	if err == nil {
		_, err = f.Write(want)
		err = errors.Join(err, f.Sync(), f.Close())
		if got, readErr := os.ReadFile(path); err == nil && !bytes.Equal(got, want) {
			err = errors.Join(readErr, errors.New("it does not give back what was written"))
		}
		err = errors.Join(err, os.Remove(path))
	}
	if errors.Is(err, syscall.ENOSPC) {
		return nil
	}
	return err
}

// list deletes half-written files and returns the others. It reads only folders,
// which keeps a start quick however much is stored.
func (d *disk) list() (names []name, err error) {
	shards, err := await(d, listPatience, func() ([]os.DirEntry, error) { return os.ReadDir(d.root) })
	if err != nil {
		return nil, err
	}
	for _, shard := range shards {
		if !shard.IsDir() || len(shard.Name()) != len(name{}.shard()) {
			continue
		}
		more, err := await(d, listPatience, func() ([]name, error) { return d.listShard(shard.Name()) })
		if err != nil {
			return nil, err
		}
		names = append(names, more...)
	}
	return names, nil
}

func (d *disk) listShard(shard string) (names []name, err error) {
	folder := filepath.Join(d.root, shard)
	files, err := os.ReadDir(folder)
	for _, file := range files {
		whole, halfWritten := strings.CutSuffix(file.Name(), partSuffix)
		switch n, ours := parseName(whole); {
		case !ours || n.shard() != shard:
		case halfWritten:
			_ = os.Remove(filepath.Join(folder, file.Name())) // a read-only disk is still of use
		default:
			names = append(names, n)
		}
	}
	return names, err
}
