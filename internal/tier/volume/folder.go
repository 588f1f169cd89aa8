package volume

import (
	"bytes"
	"context"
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
	// ErrInUse is from Open, if another process has locked the folder.
	ErrInUse    = errors.New("another process is using it; give each origin a cache folder of its own")
	errReplaced = errors.New("its folder has been replaced")
)

func (v *Volume) lockPath() string { return filepath.Join(v.Root, "lock") }

// Open creates the folder and keeps other processes out of it.
func (v *Volume) Open() error {
	held, mount := v.locked, v.Mount()
	var mounted string
	f, err := await(nil, v, writeTimeout, func() (*os.File, error) {
		if held != nil && v.stillHas(held) == nil {
			return nil, nil
		}
		if err := v.unmounted(mount, held != nil); err != nil {
			return nil, err
		}
		f, err := v.openLock()
		mounted = mountPoint(Resolve(v.Root))
		return f, err
	})
	if f != nil {
		_ = v.Close() // that file is no longer in the folder
		v.locked = f
		v.SetMount(mounted)
	}
	return err
}

func (v *Volume) openLock() (*os.File, error) {
	if err := os.MkdirAll(v.Root, 0o750); err != nil {
		return nil, err
	}
	f, err := os.OpenFile(v.lockPath(), os.O_CREATE|os.O_RDONLY, 0o600)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		if errors.Is(err, syscall.EWOULDBLOCK) {
			err = ErrInUse
		}
		return nil, errors.Join(fmt.Errorf("lock cache folder %s: %w", v.Path, err), f.Close())
	}
	return f, nil
}

// Close lets other processes have the folder.
func (v *Volume) Close() error {
	if v.locked == nil {
		return nil
	}
	return v.locked.Close()
}

// stillHas fails if the folder that was locked has been emptied or replaced.
func (v *Volume) stillHas(lock *os.File) error {
	was, err := lock.Stat()
	if err != nil {
		return err
	}
	is, err := os.Stat(v.lockPath())
	if err == nil && !os.SameFile(was, is) {
		err = errReplaced
	}
	return err
}

// Probe fails unless the disk can store a file and read it back, in whatever state.
func (v *Volume) Probe() error {
	_, err := await(nil, v, writeTimeout, noResult(func() error { return probe(v.Root) }))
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

// ListShards tells which shards have a folder.
func (v *Volume) ListShards(ctx context.Context) (present [Shards]bool, err error) {
	found, err := await(ctx.Done(), v, listTimeout, func() ([]os.DirEntry, error) { return os.ReadDir(v.Root) })
	for _, f := range found {
		if shard, err := strconv.ParseUint(f.Name(), 16, 8); err == nil && f.IsDir() && f.Name() == shardName(uint8(shard)) {
			present[shard] = true
		}
	}
	return present, err
}

// ListShard deletes half-written files and returns the others. It reads only the
// folder, which keeps a start quick however much is stored.
func (v *Volume) ListShard(ctx context.Context, shard uint8) ([]Name, error) {
	return await(ctx.Done(), v, listTimeout, func() ([]Name, error) { return v.listShard(shard) })
}

func (v *Volume) listShard(shard uint8) ([]Name, error) {
	folder, err := os.Open(filepath.Join(v.Root, shardName(shard)))
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	files, err := folder.Readdirnames(0)
	names := make([]Name, 0, len(files))
	for _, file := range files {
		whole, halfWritten := strings.CutSuffix(file, partSuffix)
		switch n, ours := parseName(whole); {
		case !ours || ShardOf(n.ID.Title) != shard:
		case halfWritten:
			_ = os.Remove(filepath.Join(folder.Name(), file)) // a read-only disk is still of use
		default:
			names = append(names, n)
		}
	}
	return names, err
}
