package archive

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
	"path"
	"slices"
)

// listBatch is how many names of one folder are in memory at a time.
const listBatch = 1000

func (d *directory) List(ctx context.Context) iter.Seq2[Object, error] {
	return func(yield func(Object, error) bool) {
		if err := d.list(ctx, yield); err != nil {
			d.metrics.failure(ctx, opList, err)
			yield(Object{}, opList.failed(d.path, err))
		}
	}
}

func (d *directory) list(ctx context.Context, yield func(Object, error) bool) error {
	responded := d.metrics.request(opList)
	root, err := d.root(ctx)
	responded()
	if err != nil {
		return err
	}
	defer root.Close()
	top, err := root.Stat(".")
	if err != nil {
		return err
	}

	w := walk{directory: d, root: root, yield: yield}
	err = w.folder(ctx, ".", []fs.FileInfo{top})
	if w.stopped {
		return nil
	}
	// A directory that is removed during the walk merely seems to end early.
	_, gone := os.Stat(d.path)
	return cmp.Or(ctx.Err(), gone, err, w.missed)
}

// A walk visits a tree depth first. Unlike [fs.WalkDir], it never holds all the
// names of a folder at once.
type walk struct {
	*directory
	root    *os.Root
	yield   func(Object, error) bool
	stopped bool  // yield returned false
	missed  error // the first failure that left something out
}

// folder visits all that is below name. The trail holds name and its ancestors.
func (w *walk) folder(ctx context.Context, name string, trail []fs.FileInfo) error {
	f, err := w.root.OpenFile(name, openFlags, 0)
	if err != nil {
		return err
	}
	defer f.Close()

	for {
		names, err := f.Readdirnames(listBatch)
		for _, child := range names {
			if err := w.entry(ctx, path.Join(name, child), trail); err != nil && ctx.Err() == nil {
				w.passOver(ctx, err)
			}
			if w.stopped || ctx.Err() != nil {
				return ctx.Err()
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func (w *walk) entry(ctx context.Context, key string, trail []fs.FileInfo) error {
	if !w.holds(key) {
		return nil
	}
	info, err := w.root.Stat(key)
	if err != nil {
		return err
	}
	same := func(ancestor fs.FileInfo) bool { return os.SameFile(ancestor, info) }
	switch {
	case info.Mode().IsRegular():
		obj, err := describeFile(ctx, key, info)
		if err != nil {
			return err
		}
		w.stopped = !w.yield(obj, nil)
	case info.IsDir() && !slices.ContainsFunc(trail, same): // a link to an ancestor would loop forever
		return w.folder(ctx, key, append(trail, info))
	}
	return nil
}

// passOver notes an entry that could not be visited.
func (w *walk) passOver(ctx context.Context, err error) {
	switch err := translatePathError(err); {
	case errors.Is(err, ErrNotFound):
	case errors.Is(err, fs.ErrPermission):
		// Most volumes have a lost+found that only root may enter. If that
		// made a listing incomplete, none would ever be complete.
		w.metrics.failure(ctx, opList, err)
	default:
		w.missed = cmp.Or(w.missed, err)
	}
}
