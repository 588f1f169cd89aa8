package archive

import (
	"context"
	"iter"
	"strings"

	"github.com/minio/minio-go/v7"
)

func (b *bucket) List(ctx context.Context) iter.Seq2[Object, error] {
	return func(yield func(Object, error) bool) {
		if err := b.list(ctx, yield); err != nil {
			yield(Object{}, opList.failed("s3://"+b.name+"/"+b.prefix, err))
		}
	}
}

func (b *bucket) list(ctx context.Context, yield func(Object, error) bool) error {
	ctx, retry := b.begin(ctx, opList)
	opts := minio.ListObjectsOptions{Prefix: b.prefix, Recursive: true, FetchOwner: new(false)}
	return retry.run(ctx, b.client, func(s3 *minio.Core) error {
		for info := range s3.ListObjectsIter(ctx, b.name, opts) {
			if info.Err != nil {
				return info.Err
			}
			retry.progress()
			opts.StartAfter = info.Key // so that a retry resumes here
			key, inside := strings.CutPrefix(info.Key, b.prefix)
			if inside && b.holds(key) && !yield(describeObject(key, info), nil) {
				return nil
			}
			if ctx.Err() != nil {
				break
			}
		}
		return ctx.Err() // minio-go ends a cancelled listing as if it were complete
	})
}
