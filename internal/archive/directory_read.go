package archive

import (
	"context"
	"errors"
	"io"
	"os"
)

func (d *directory) Read(ctx context.Context, obj Object, offset, length int64) (io.ReadCloser, error) {
	if err := checkRange(obj, offset, length); err != nil {
		return nil, opRead.failed(obj.Key, err)
	}
	r := &fileReader{ctx: ctx, directory: d, obj: obj, offset: offset, end: offset + length}
	responded := d.metrics.request(opRead)
	err := r.open()
	responded()
	if err != nil {
		return nil, r.fail(err)
	}
	return r, nil
}

// A fileReader reads one range of one version of a file.
type fileReader struct {
	directory   *directory
	ctx         context.Context
	obj         Object
	offset, end int64
	file        *os.File
	version     fileVersion
}

func (r *fileReader) open() error {
	if !r.directory.holds(r.obj.Key) {
		return ErrNotFound
	}
	root, err := r.directory.root(r.ctx)
	if err != nil {
		return err
	}
	defer root.Close()

	if r.file, err = root.OpenFile(r.obj.Key, openFlags, 0); err != nil {
		return translatePathError(err)
	}
	if err := r.pin(); err != nil {
		_ = r.file.Close()
		return err
	}
	return nil
}

// pin checks that the open file is the version asked for, and remembers it.
func (r *fileReader) pin() error {
	info, err := r.file.Stat()
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return ErrNotFound
	}
	return r.accept(versionOf(info))
}

func (r *fileReader) Read(p []byte) (int, error) {
	if r.offset == r.end {
		return 0, io.EOF
	}
	p = p[:min(int64(len(p)), r.end-r.offset)]
	if err := r.fill(p); err != nil {
		return 0, r.fail(err)
	}
	r.offset += int64(len(p))
	r.directory.metrics.bytes.Add(float64(len(p)))
	return len(p), nil
}

// fill reads p, and only then checks the version. The kernel stamps a file
// before it changes the bytes, so an old stamp proves that these are old too.
func (r *fileReader) fill(p []byte) error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	n, err := r.file.ReadAt(p, r.offset)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	info, err := r.file.Stat()
	if err != nil {
		return err
	}
	switch now := versionOf(info); {
	case now != r.version:
		if err := r.accept(now); err != nil {
			return err
		}
		return r.fill(p)
	case n < len(p):
		return ErrChanged
	}
	return nil
}

func (r *fileReader) fail(err error) error {
	r.directory.metrics.failure(r.ctx, opRead, err)
	return opRead.failed(r.obj.Key, err)
}

func (r *fileReader) Close() error { return r.file.Close() }
