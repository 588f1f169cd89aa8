package store

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"origin/internal/archive"
)

// A folder is a directory that may be missing. For an archive that is an outage, and for a
// store it means that nothing has been made.
type folder struct {
	archive.Writable
	path   string
	shared bool
	opened time.Time
}

func (f *folder) List(ctx context.Context) iter.Seq2[archive.Object, error] {
	return func(yield func(archive.Object, error) bool) {
		for o, err := range f.Writable.List(ctx) {
			if errors.Is(err, fs.ErrNotExist) || !yield(o, err) {
				return
			}
		}
	}
}

func (f *folder) ListDir(ctx context.Context, prefix string) ([]archive.Object, error) {
	objects, err := f.Writable.ListDir(ctx, prefix)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return objects, err
}

func (f *folder) Stat(ctx context.Context, key string) (archive.Object, error) {
	o, err := f.Writable.Stat(ctx, key)
	return o, notFoundIfMissing(err)
}

func (f *folder) Read(ctx context.Context, o archive.Object, offset, length int64) (io.ReadCloser, error) {
	body, err := f.Writable.Read(ctx, o, offset, length)
	return body, notFoundIfMissing(err)
}

func (f *folder) Put(ctx context.Context, key string, body io.Reader, o archive.PutOptions) error {
	if err := os.MkdirAll(f.path, 0o750); err != nil {
		return err
	}
	return f.Writable.Put(ctx, key, body, o)
}

func (f *folder) Delete(ctx context.Context, key string) error {
	return notFoundIfMissing(f.Writable.Delete(ctx, key))
}

func notFoundIfMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return archive.ErrNotFound
	}
	return err
}

// FreeSpace returns the bytes that are free where a folder is, or would be made.
func FreeSpace(path string) int64 {
	var disk unix.Statfs_t
	for unix.Statfs(path, &disk) != nil && path != filepath.Dir(path) {
		path = filepath.Dir(path)
	}
	return int64(disk.Bavail * uint64(disk.Bsize))
}

// abandonedAfter is how long a draft may go unchanged before it counts as a dead node's.
const abandonedAfter = 10 * time.Minute

// removeDrafts removes the files that were being written to a source's folder when a
// process was killed. What cannot be removed waits for the next sweep.
func (f *folder) removeDrafts(folder string) {
	before := f.opened
	if f.shared {
		before = time.Now().Add(-abandonedAfter)
	}
	for _, dir := range []string{folder + picturePrefix, folder} {
		entries, _ := os.ReadDir(filepath.Join(f.path, dir))
		for _, e := range entries {
			if !archive.IsDraft(e.Name()) {
				continue
			}
			if info, err := e.Info(); err == nil && info.ModTime().Before(before) {
				_ = os.Remove(filepath.Join(f.path, dir, e.Name()))
			}
		}
	}
}

// prune removes a source's folder and its title's, as far as they are empty.
func (f *folder) prune(folder string) {
	f.removeDrafts(folder)
	for _, dir := range []string{picturePrefix, ".", ".."} {
		_ = unix.Rmdir(filepath.Join(f.path, folder, dir))
	}
}
