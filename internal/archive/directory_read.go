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
	r := &fileReader{ctx: ctx, metrics: d.metrics, obj: obj, offset: offset, end: offset + length}
	responded := d.metrics.request(opRead)
	err := r.open(d)
	responded()
	if err != nil {
		return nil, r.fail(err)
	}
	return r, nil
}

// A fileReader reads one range of one version of a file.
type fileReader struct {
	ctx         context.Context
	metrics     *metrics
	obj         Object
	offset, end int64
	file        *os.File
	version     fileVersion
}

func (r *fileReader) open(d *directory) error {
	if !d.holds(r.obj.Key) {
		return ErrNotFound
	}
	root, err := d.root(r.ctx)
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
	if r.version = versionOf(info); r.version.etag() != r.obj.ETag {
		return ErrChanged
	}
	return nil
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
	r.metrics.bytes.Add(float64(len(p)))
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
	if n < len(p) || versionOf(info) != r.version {
		return ErrChanged
	}
	return nil
}

func (r *fileReader) fail(err error) error {
	r.metrics.failure(r.ctx, opRead, err)
	return opRead.failed(r.obj.Key, err)
}

func (r *fileReader) Close() error { return r.file.Close() }
