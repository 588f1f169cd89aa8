package catalog

import (
	"context"
	"io"

	"origin/internal/archive"
	"origin/internal/media"
	"origin/internal/sched"
)

// sources reads the archive in the time that viewers leave.
type sources struct {
	archive         archive.Archive // with the derived store mounted
	sched           *sched.Scheduler
	link, storeLink *sched.Device
}

// source is one version of an object as a media.Source.
type source struct {
	from   sources
	ctx    context.Context
	job    sched.Job
	object archive.Object
}

func (s source) Size() int64 { return s.object.Size }

func (s source) Open(offset, length int64) (io.ReadCloser, error) {
	link := s.from.link
	if inStore(s.object.Key) {
		link = s.from.storeLink
	}
	return s.from.sched.OpenBackground(s.ctx, link, length, s.job, func(from, length int64) (io.ReadCloser, error) {
		return s.from.archive.Read(s.ctx, s.object, offset+from, length)
	})
}

// Source returns a version of an object, for small reads that a request is waiting for.
func (c *Catalog) Source(ctx context.Context, o archive.Object) media.Source {
	return c.builder.sources.sidecar(ctx, o)
}

// sidecarReaders bounds the subtitle files that are being read, for all titles.
const sidecarReaders = 16

// sidecarJob is the sched.Job of subtitle files and pictures. They are small, and as a rule a
// request is waiting, so they are not queued.
type sidecarJob struct{}

func (sidecarJob) Next(context.Context, int64) (awaited bool, err error) { return true, nil }

func (s sources) sidecar(ctx context.Context, o archive.Object) media.Source {
	return source{s, ctx, sidecarJob{}, o}
}
