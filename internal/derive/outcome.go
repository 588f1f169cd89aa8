package derive

import (
	"context"

	"origin/internal/catalog/discover"
	"origin/internal/media"
)

// Outcome says how an indexed title's way to playing has ended, and queues the job that it
// needs. It returns nil if the title plays, a *NotReadyError while it is being converted, and a
// *media.UnplayableError, in words for an admin, if it cannot be. A title that some players take
// as it is plays even if its job has failed or found no room.
func (j *Jobs) Outcome(ctx context.Context, key string) error {
	asset, refusal := j.catalog.Asset(ctx, key)
	if !j.enabled || !needsCompatibility(asset, refusal) {
		return refusal
	}
	source, err := j.sourceOf(ctx, key)
	if err != nil {
		return err
	}
	if asset == nil && !discover.LooksLikeMedia(source.Key) {
		return refusal
	}
	switch status, _, err := j.ensure(ctx, idOf(source, Compatibility), false); {
	case err != nil:
		return err
	case status.State == Done:
		_, err = j.assetAnew(ctx, key, source)
		return err
	case asset != nil && !status.UnderWay():
		return nil
	case status.State == Failed:
		return media.Unplayable("%v: %s", unconverted(refusal), status.Error)
	default:
		return &NotReadyError{status}
	}
}
