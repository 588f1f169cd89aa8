package catalog

import (
	"context"
	"io"

	"origin/internal/archive"
	"origin/internal/sched"
)

// source is one version of an object as a media.Source for an indexing job. It
// is read in the time that viewers leave.
type source struct {
	*Catalog
	ctx    context.Context
	job    sched.Job
	object archive.Object
}

func (s source) Size() int64 { return s.object.Size }

func (s source) Open(offset, length int64) (io.ReadCloser, error) {
	return s.sched.OpenChore(s.ctx, s.link, length, s.job, func(from, length int64) (io.ReadCloser, error) {
		return s.archive.Read(s.ctx, s.object, offset+from, length)
	})
}

// sidecarReaders bounds the subtitle files that are being read, for all titles.
const sidecarReaders = 16

// sidecarJob is the sched.Job of subtitle files. They are small, and as a rule a
// request is waiting, so they are not queued.
type sidecarJob struct{}

func (sidecarJob) Next(context.Context, int64) (awaited bool, err error) { return true, nil }
