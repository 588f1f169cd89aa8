package store

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"

	"origin/internal/archive"
)

// A folder is a directory that may be missing. For an archive that is an outage, and for a
// store it means that nothing has been made.
type folder struct {
	archive.Writable
	path string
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
