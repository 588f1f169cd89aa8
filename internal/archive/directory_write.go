package archive

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
	"syscall"
)

// draftPrefix starts the name of a file that Put is still writing, or that a
// killed process has left. Such a file is no object.
const draftPrefix = ".origin-upload-"

// IsDraft reports whether a file in a directory is one that Put has not finished.
func IsDraft(name string) bool { return strings.HasPrefix(name, draftPrefix) }

// holds reports whether the archive could have an object by this key.
func (*directory) holds(key string) bool {
	return validKey(key) && !IsDraft(path.Base(key))
}

func (d *directory) Put(ctx context.Context, key string, body io.Reader, o PutOptions) error {
	if err := d.put(ctx, key, &intake{ctx: ctx, body: body, size: o.Size}, o); err != nil {
		return opPut.failed(key, err)
	}
	return nil
}

func (d *directory) put(ctx context.Context, key string, body io.Reader, o PutOptions) error {
	if !d.holds(key) {
		return ErrInvalidKey
	}
	if err := o.vacant(ctx, d, key); err != nil {
		return err
	}
	root, err := d.root(ctx)
	if err != nil {
		return err
	}
	defer root.Close()

	if info, err := root.Stat(key); errors.Is(err, syscall.ENOTDIR) || err == nil && info.IsDir() {
		return ErrClash
	}
	// The origin may well run as another user than the uploader.
	if err := root.MkdirAll(path.Dir(key), 0o755); err != nil {
		return err
	}
	draft := path.Join(path.Dir(key), draftPrefix+rand.Text())
	f, err := root.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	defer func() { _ = root.Remove(draft) }() // it is gone if it was renamed
	if _, err = io.Copy(f, body); err == nil {
		err = f.Sync()
	}
	written, statErr := f.Stat()
	if err := cmp.Or(err, statErr, f.Close(), ctx.Err()); err != nil {
		return err
	}
	if o.Replace {
		err = root.Rename(draft, key)
	} else {
		err = renameIfVacant(root, draft, key)
	}
	if err != nil {
		return err
	}
	// The renaming has moved the change time, which is part of the ETag.
	if info, err := root.Stat(key); err == nil && versionOf(info).idPrefix() == versionOf(written).idPrefix() {
		o.report(key, info.Size(), versionOf(info).etag())
	}
	syncFolders(root, key)
	return nil
}

// syncFolders makes the folder entries that lead to a key survive a power cut, as the
// uploader may now delete the original. It is no error if the file system cannot sync them.
func syncFolders(root *os.Root, key string) {
	for name := key; name != "."; {
		name = path.Dir(name)
		if folder, err := root.Open(name); err == nil {
			_, _ = folder.Sync(), folder.Close()
		}
	}
}

// renameIfVacant uses a hard link, which fails if its name is taken. Without hard
// links, another writer can create the name between the check and the rename.
func renameIfVacant(root *os.Root, from, to string) error {
	if root.Link(from, to) == nil {
		_ = root.Remove(from) // at once, since it changes the file's ETag; put tries again
		return nil
	}
	if _, err := root.Lstat(to); !errors.Is(err, fs.ErrNotExist) {
		return cmp.Or(err, ErrExists)
	}
	return root.Rename(from, to)
}

func (d *directory) Delete(ctx context.Context, key string) error {
	if _, err := d.stat(ctx, key); err != nil {
		return opDelete.failed(key, err)
	}
	root, err := d.root(ctx)
	if err != nil {
		return opDelete.failed(key, err)
	}
	defer root.Close()
	if err := root.Remove(key); err != nil {
		return opDelete.failed(key, err)
	}
	return nil
}
