package derive

import (
	"context"
	"errors"

	"origin/internal/derive/store"
)

// ErrNoFFmpeg means that this node cannot run jobs.
var ErrNoFFmpeg = errors.New("this node has no ffmpeg; install it, see derive.ffmpeg, and restart")

// Ask is for an admin. It queues what a title needs to play in browsers, and its ladder if
// that is wanted, and tries again whatever has failed or has found no room.
func (j *Jobs) Ask(ctx context.Context, key string, ladder bool) ([]Status, error) {
	if !j.enabled {
		return nil, ErrNoFFmpeg
	}
	asset, err := j.catalog.Asset(ctx, key)
	wanted := map[Task]bool{Compatibility: needsCompatibility(asset, err), Ladder: ladder}
	if err != nil && !wanted[Compatibility] {
		return nil, err
	}
	source, err := j.sourceOf(ctx, key)
	if err != nil {
		return nil, err
	}

	jobs := []Status{}
	for _, task := range store.Tasks {
		id := idOf(source, task)
		j.works.forget(id)
		status, err := j.status(ctx, id)
		if err == nil && status.State == Failed {
			err = j.store.ClearResult(ctx, source, task)
			j.works.forget(id)
		}
		if err == nil && (wanted[task] || status.State != "") {
			j.queue.forgive(id)
			status, _, err = j.ensure(ctx, id, true)
			jobs = append(jobs, status)
		}
		if err != nil {
			return nil, err
		}
	}
	return jobs, nil
}
