package catalog

import (
	"context"
	"io"

	"origin/internal/archive"
	"origin/internal/media"
)

// Source returns one version of an object as input for the packager. Its reads
// end with ctx.
func Source(ctx context.Context, a archive.Archive, o archive.Object) media.Source {
	return source{ctx: ctx, archive: a, object: o}
}

type source struct {
	ctx     context.Context
	archive archive.Archive
	object  archive.Object
}

func (s source) Size() int64 { return s.object.Size }

func (s source) Open(offset, length int64) (io.ReadCloser, error) {
	return s.archive.Read(s.ctx, s.object, offset, length)
}
