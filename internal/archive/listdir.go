package archive

import (
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/minio/minio-go/v7"
)

// MaxListDir is the most objects and folders that ListDir reads: one page of an S3 listing.
const MaxListDir = 1000

// ErrTooMany means that more than MaxListDir names start with a prefix.
var ErrTooMany = errors.New("the folder holds too many such names")

func (b *bucket) ListDir(ctx context.Context, prefix string) ([]Object, error) {
	if !b.holds(prefix + "x") {
		return nil, nil
	}
	ctx, retry := b.begin(ctx, opList)
	var objects []Object
	err := retry.run(ctx, b.client, func(s3 *minio.Core) (err error) {
		objects, err = b.listDir(ctx, s3, prefix)
		return err
	})
	if err != nil {
		return nil, opList.failed(prefix, err)
	}
	return objects, nil
}

func (b *bucket) listDir(ctx context.Context, s3 *minio.Core, prefix string) (objects []Object, err error) {
	names := 0
	for info := range s3.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: b.prefix + prefix, FetchOwner: new(false)}) {
		if info.Err != nil {
			return nil, info.Err
		}
		if names++; names > MaxListDir {
			return nil, ErrTooMany
		}
		key := strings.TrimPrefix(info.Key, b.prefix)
		if rest, ok := strings.CutPrefix(key, prefix); ok && b.holds(key) && !strings.Contains(rest, "/") {
			objects = append(objects, describeObject(key, info))
		}
	}
	return sortedByKey(objects), ctx.Err() // minio-go ends a cancelled listing as if it were complete
}

func (d *directory) ListDir(ctx context.Context, prefix string) ([]Object, error) {
	if !d.holds(prefix + "x") {
		return nil, nil
	}
	objects, err := d.listDir(ctx, prefix)
	if err != nil {
		d.metrics.failure(ctx, opList, err)
		return nil, opList.failed(prefix, err)
	}
	return objects, nil
}

func (d *directory) listDir(ctx context.Context, prefix string) (objects []Object, _ error) {
	responded := d.metrics.request(opList)
	keys, err := d.keysFrom(ctx, prefix)
	responded()
	if err != nil && !errors.Is(err, ErrNotFound) {
		return nil, err
	}
	for _, key := range keys {
		switch o, err := d.stat(ctx, key); {
		case err == nil:
			objects = append(objects, o)
		case !errors.Is(err, ErrNotFound):
			return nil, err
		}
	}
	return sortedByKey(objects), nil
}

// keysFrom returns the paths in one folder that start with prefix.
func (d *directory) keysFrom(ctx context.Context, prefix string) (keys []string, err error) {
	root, err := d.root(ctx)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	folder, start := path.Split(prefix)
	f, err := root.OpenFile(folder+".", openFlags, 0)
	if err != nil {
		return nil, translatePathError(err)
	}
	defer f.Close()
	for ctx.Err() == nil {
		names, err := f.Readdirnames(listBatch)
		for _, name := range names {
			if strings.HasPrefix(name, start) {
				keys = append(keys, folder+name)
			}
		}
		switch {
		case len(keys) > MaxListDir:
			return nil, ErrTooMany
		case errors.Is(err, io.EOF):
			return keys, nil
		case err != nil:
			return nil, translatePathError(err)
		}
	}
	return nil, ctx.Err()
}

func sortedByKey(objects []Object) []Object {
	slices.SortFunc(objects, func(a, b Object) int { return strings.Compare(a.Key, b.Key) })
	return objects
}
