package archive

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// openFlags keeps open(2) from waiting for the writer of a named pipe.
const openFlags = os.O_RDONLY | syscall.O_NONBLOCK

// A directory is an archive of the regular files below a path. It follows the
// relative symbolic links that stay inside it.
type directory struct {
	path     string
	metrics  *metrics
	versions versionIDs
}

func openDirectory(o Options) (Writable, error) {
	path, err := filepath.Abs(o.URL)
	if err == nil && !o.MustExist {
		err = os.MkdirAll(path, 0o750)
	}
	if err != nil {
		return nil, fmt.Errorf("create the archive directory: %w; check archive.url", err)
	}
	return &directory{path: path, metrics: newMetrics(o.Metrics)}, nil
}

// root opens the directory for one operation. A handle kept for longer would
// outlive the directory, and show a deleted one as empty.
func (d *directory) root(ctx context.Context) (*os.Root, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(d.path)
	if err != nil {
		return nil, fmt.Errorf("open the archive directory: %w; restore it or correct archive.url", err)
	}
	return root, nil
}

func (d *directory) Stat(ctx context.Context, key string) (Object, error) {
	responded := d.metrics.request(opStat)
	obj, err := d.stat(ctx, key)
	responded()
	if err != nil {
		d.metrics.failure(ctx, opStat, err)
		return Object{}, opStat.failed(key, err)
	}
	return obj, nil
}

func (d *directory) stat(ctx context.Context, key string) (Object, error) {
	if !d.holds(key) {
		return Object{}, ErrNotFound
	}
	root, err := d.root(ctx)
	if err != nil {
		return Object{}, err
	}
	defer root.Close()

	info, err := root.Stat(key)
	if err != nil {
		return Object{}, translatePathError(err)
	}
	if !info.Mode().IsRegular() {
		return Object{}, ErrNotFound
	}
	return describeFile(ctx, key, info)
}

func (*directory) Close() error { return nil }

// translatePathError turns an error from [os.Root] into this package's terms.
func translatePathError(err error) error {
	errno, fromKernel := errors.AsType[syscall.Errno](err)
	switch {
	case !fromKernel: // os.Root refused a path that escapes; it does not export that error
		return ErrNotFound
	case errors.Is(err, fs.ErrNotExist),
		errno == syscall.ENOTDIR, errno == syscall.ELOOP, errno == syscall.ENAMETOOLONG,
		errno == syscall.ENXIO: // a socket
		return ErrNotFound
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("%w; let the origin's user read it", err)
	default:
		return err
	}
}
