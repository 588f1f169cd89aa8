package derive

import (
	"context"
	"time"

	"origin/internal/catalog"
	"origin/internal/clock"
)

const (
	maxUploads = 4096
	uploadPoll = 100 * time.Millisecond
)

// Uploaded has a key's jobs queued once it has been indexed. It does not wait. If that is
// forgotten, as at a restart, they start at the title's first request.
func (j *Jobs) Uploaded(key string) {
	select {
	case j.uploads <- key:
	default:
	}
}

// watchUploads goes round the uploads until ctx ends. It does not ask the catalogue for a
// title that is not indexed yet, which would put that ahead of those that viewers want.
func (j *Jobs) watchUploads(ctx context.Context) {
	for {
		select {
		case key := <-j.uploads:
			switch r, listed := j.catalog.Record(key); {
			case !listed:
			case r.State == catalog.Ready || r.State == catalog.Failed:
				j.examine(ctx, key)
			case clock.Sleep(ctx, uploadPoll) == nil:
				j.Uploaded(key)
			}
		case <-ctx.Done():
			return
		}
	}
}

// examine queues the jobs of an upload. A rendition of a folder's ladder is left to the
// first request for that, by when the other renditions will have come.
func (j *Jobs) examine(ctx context.Context, key string) {
	if _, isPart := j.catalog.PartOf(key); isPart {
		return
	}
	asset, err := j.catalog.Asset(ctx, key)
	if !needsCompatibility(asset, err) {
		if err == nil {
			j.considerLadder(ctx, asset)
		}
		return
	}
	source, err := j.sourceOf(ctx, key)
	if err == nil {
		_, _, err = j.ensure(ctx, idOf(source, Compatibility), false)
	}
	if err == nil && j.ladder == Always {
		_, _, err = j.ensure(ctx, idOf(source, Ladder), false)
	}
	if err != nil && ctx.Err() == nil {
		j.log.Warn("cannot queue an upload's jobs; its first request will", "key", key, "err", err)
	}
}
