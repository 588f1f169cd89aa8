package derive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/catalog/discover"
	"origin/internal/media"
)

const (
	// holdFor is how long requests wait for a job that has just been queued, so that a short title
	// plays at the first try. hls.js gives a playlist 10 s, and asks only once more.
	holdFor = 5 * time.Second
	// withholdFor is how long browsers are then told of progress, in place of a title that most of
	// them cannot decode. Some can, so a slow job must not keep it from them for good.
	withholdFor = 30 * time.Second
)

// A Client is a kind of player, as far as that decides what is worth waiting for.
type Client int

// The kinds.
const (
	// AnyClient may well decode a title as it is, and may not ask twice.
	AnyClient Client = iota
	Browser
	// TSClient asks for MPEG-TS, in which an upload that can be served gains no track.
	TSClient
	// Gallery wants only a poster, perhaps of every title. It is no viewer: its jobs wait for
	// those of viewers, and it earns no ladder.
	Gallery
)

// A NotReadyError means that a title cannot play until a job is done.
type NotReadyError struct{ Status }

// Error is fit for the public, so it leaves out the causes.
func (e *NotReadyError) Error() string {
	switch e.State {
	case Running:
		return fmt.Sprintf("the title is being converted, and is %d%% done", min(int(100*e.Progress), 99))
	case Full:
		return "the title needs converting, and there is no room for that at the moment"
	}
	return "the title is waiting to be converted, and is 0% done"
}

// Asset is Catalog.Asset for a viewer who is about to start. It queues the jobs that the
// title needs or has earned. A title that some players take as it is, is returned meanwhile,
// though not at first to a Browser. Any other gives a *NotReadyError or ErrBusy, or a
// *media.UnplayableError if it cannot be converted.
//
// For a title that plays in browsers, it does no I/O.
func (j *Jobs) Asset(ctx context.Context, key string, client Client) (*catalog.Asset, error) {
	began := time.Now()
	asset, err := j.catalog.Asset(ctx, key)
	if client == TSClient && err == nil && asset.AsUploaded() != nil {
		return asset, nil
	}
	if j.enabled && needsCompatibility(asset, err) {
		asset, err = j.awaitCompatibility(ctx, key, client, began, asset, err)
	}
	if err != nil {
		return nil, err
	}
	if client != Gallery {
		j.countPlay(ctx, asset)
		j.considerLadder(ctx, asset)
	}
	return asset, nil
}

func isRefusal(err error) bool {
	_, refused := errors.AsType[*media.UnplayableError](err)
	return refused
}

// needsCompatibility takes what Catalog.Asset has returned. A folder may be no ladder only
// because its files are refused.
func needsCompatibility(asset *catalog.Asset, err error) bool {
	if err == nil {
		return !asset.PlaysInBrowsers()
	}
	_, noLadder := errors.AsType[*catalog.NoLadderError](err)
	return noLadder || isRefusal(err)
}

// sourceOf returns the upload that a title's tracks are derived from.
func (j *Jobs) sourceOf(ctx context.Context, key string) (archive.Object, error) {
	keys, err := j.catalog.Originals(ctx, key)
	if err != nil {
		return archive.Object{}, err
	}
	o, err := j.catalog.Object(ctx, keys[0])
	return o.Object, err
}

// awaitCompatibility is given what Catalog.Asset has returned, and returns what Asset should.
func (j *Jobs) awaitCompatibility(
	ctx context.Context, key string, client Client, began time.Time, asIs *catalog.Asset, refusal error,
) (*catalog.Asset, error) {
	source, err := j.sourceOf(ctx, key)
	if err != nil || asIs == nil && !discover.LooksLikeMedia(source.Key) {
		return asIs, refusal
	}
	id, requested := idOf(source, Compatibility), client != Gallery
	status, queued, err := j.ensure(ctx, id, requested)
	if queued != nil && status.UnderWay() {
		select {
		case <-queued.ended:
			status, _, err = j.ensure(ctx, id, requested)
		case <-time.After(holdFor - max(time.Since(began), time.Since(queued.added))):
			status, err = j.status(ctx, id)
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}

	switch {
	case status.State == Done:
		return j.assetAnew(ctx, key, source)
	case client == Browser && status.UnderWay() && queued.isYoung():
	case asIs != nil:
		return asIs, nil
	case status.State == Failed:
		return nil, unconverted(refusal)
	case err != nil:
		return nil, err
	}
	return nil, &NotReadyError{status}
}

// isYoung reports whether browsers are still to wait for a job, which may be nil.
func (j *job) isYoung() bool { return j != nil && time.Since(j.added) < withholdFor }

// unconverted returns what viewers are told of a refused title whose job has failed. ffmpeg's
// own words are for the admin.
func unconverted(refusal error) error {
	cause := "its files cannot be served as they are"
	if isRefusal(refusal) {
		cause, _, _ = strings.Cut(refusal.Error(), "; ") // advice follows
	}
	return media.Unplayable("%s, and converting it has failed", cause)
}

// assetAnew returns a title with the tracks that a job has made, perhaps on another node.
func (j *Jobs) assetAnew(ctx context.Context, key string, source archive.Object) (*catalog.Asset, error) {
	asset, err := j.catalog.Asset(ctx, key)
	if !needsCompatibility(asset, err) {
		return asset, err
	}
	id := idOf(source, Compatibility)
	if w, _ := j.works.get(ctx, id, progressFor); len(w.Tracks) == 0 { // there was nothing to make
		return asset, err
	}
	if err := j.catalog.Derived(ctx, source.Key); err != nil && asset == nil {
		return nil, err
	}
	if w, err := j.works.get(ctx, id, 0); asset == nil && (err != nil || w.Result == nil) { // they have just been deleted
		status, _, err := j.ensure(ctx, id, true)
		return nil, cmp.Or[error](err, &NotReadyError{status})
	}
	return j.catalog.Asset(ctx, key)
}

// ensure queues a job unless it has ended. It returns this node's job, if it has one.
func (j *Jobs) ensure(ctx context.Context, id jobID, requested bool) (Status, *job, error) {
	status, err := j.status(ctx, id)
	if err != nil || status.State == Done || status.State == Failed {
		return status, nil, err
	}
	queued, err := j.queue.add(id, requested)
	if err != nil {
		return status, nil, err
	}
	if status.State != Running {
		status = j.queue.peek(queued).status
	}
	return status, queued, nil
}

// countPlay keeps the tracks that a viewer is offered from being evicted.
func (j *Jobs) countPlay(ctx context.Context, asset *catalog.Asset) {
	var counted []string
	for _, titles := range [...][]*catalog.Title{asset.Renditions, asset.Dubs} {
		for _, t := range titles {
			if !t.InStore() || slices.Contains(counted, t.Original()) {
				continue
			}
			counted = append(counted, t.Original())
			if o, err := j.catalog.Object(ctx, t.Original()); err == nil {
				j.store.Played(o.Object, t.Index.Duration())
			}
		}
	}
}
