package tier

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// listTimeout is how long one of a disk's shards may take to list.
const listTimeout = time.Minute

var (
	errInUse    = errors.New("another process is using it; give each origin a cache folder of its own")
	errReplaced = errors.New("its folder has been replaced")
)

func (d *disk) lockPath() string { return filepath.Join(d.root, "lock") }

// lock creates a disk's folder and keeps other processes out of it.
func (t *Tier) lock(d *disk) error {
	t.mu.Lock()
	held, mount := d.locked, d.mount
	t.mu.Unlock()
	var mounted string
	f, err := await(d, writeTimeout, func() (*os.File, error) {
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
		err = errReplaced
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
	if outOfSpace(err) {
		return nil
	}
	return err
}

// listShards tells which shards have a folder.
func (d *disk) listShards() (present [shards]bool, err error) {
	found, err := os.ReadDir(d.root)
	for _, f := range found {
		if shard, err := strconv.ParseUint(f.Name(), 16, 8); err == nil && f.IsDir() && f.Name() == shardName(uint8(shard)) {
			present[shard] = true
		}
	}
	return present, err
}

// listShard deletes half-written files and returns the others. It reads only the
// folder, which keeps a start quick however much is stored.
func (d *disk) listShard(shard uint8) ([]name, error) {
	folder, err := os.Open(filepath.Join(d.root, shardName(shard)))
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	files, err := folder.Readdirnames(0)
	names := make([]name, 0, len(files))
	for _, file := range files {
		whole, halfWritten := strings.CutSuffix(file, partSuffix)
		switch n, ours := parseName(whole); {
		case !ours || shardOf(n.id.Title) != shard:
		case halfWritten:
			_ = os.Remove(filepath.Join(folder.Name(), file)) // a read-only disk is still of use
		default:
			names = append(names, n)
		}
	}
	return names, err
}
