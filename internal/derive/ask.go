package derive

import (
	"context"
	"errors"

	"origin/internal/catalog"
	"origin/internal/catalog/discover"
	"origin/internal/derive/store"
	"origin/internal/ladder"
	"origin/internal/media"
	"origin/internal/media/codec"
)

// ErrNoFFmpeg means that this node cannot run jobs.
var ErrNoFFmpeg = errors.New("this node has no ffmpeg; install it, see derive.ffmpeg, and restart")

// Ask is for an admin. It queues what a title needs to play in browsers, and its ladder if
// that is wanted, and tries again whatever has failed or has found no room.
func (j *Jobs) Ask(ctx context.Context, key string, withLadder bool) ([]Status, error) {
	if !j.enabled {
		return nil, ErrNoFFmpeg
	}
	asset, err := j.catalog.Asset(ctx, key)
	wanted := map[Task]bool{Compatibility: needsCompatibility(asset, err), Ladder: withLadder}
	if err != nil && !wanted[Compatibility] {
		return nil, err
	}
	source, err := j.sourceOf(ctx, key)
	switch {
	case err != nil:
		return nil, err
	case asset == nil && !discover.LooksLikeMedia(source.Key):
		return nil, media.Unplayable("it is not video or audio, so there is nothing to convert")
	case withLadder && isAudio(asset, source.Key):
		return nil, media.Unplayable("it is audio alone, which gets no ladder")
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

// isAudio goes by the name of a file that does not play yet, and so has no asset.
func isAudio(asset *catalog.Asset, key string) bool {
	if asset == nil {
		return ladder.HasAudioExtension(key)
	}
	return asset.Renditions[0].Index.Streams[0].Track(codec.Video) == nil
}

// Prepare is for a title that is pinned or warm. It queues what that needs to play in browsers,
// behind the jobs of viewers, and reports whether any of it is still to come. It does not try a
// failed job again.
func (j *Jobs) Prepare(ctx context.Context, key string) (converting bool, _ error) {
	if !j.enabled {
		return false, nil
	}
	asset, err := j.catalog.Asset(ctx, key)
	if !needsCompatibility(asset, err) {
		return false, nil
	}
	source, err := j.sourceOf(ctx, key)
	if err != nil || asset == nil && !discover.LooksLikeMedia(source.Key) {
		return false, nil //nolint:nilerr // the caller's own look at the title says what is wrong
	}
	status, _, err := j.ensure(ctx, idOf(source, Compatibility), false)
	if status.State == Done {
		_, err := j.assetAnew(ctx, key, source)
		_, deleted := errors.AsType[*NotReadyError](err)
		return deleted, nil
	}
	return err == nil && status.State != Failed, err
}
