package playback

import (
	"context"
	"slices"

	"origin/internal/catalog"
	"origin/internal/packager"
)

// AsIndexed returns the offer of an asset in a container, and reads no object. While an index
// is too old for CMAF, it gives MPEG-TS, which is all that can have been served.
func (c Chooser) AsIndexed(ctx context.Context, asset *catalog.Asset, container Container) (*Offer, error) {
	asset = c.withEncryptableRungs(asset)
	titles := slices.Concat(asset.Renditions, asset.Dubs)
	if slices.ContainsFunc(titles, func(t *catalog.Title) bool { return !packager.IsCurrent(t.Index) }) {
		container = TS
	}
	return c.newOffer(ctx, asset, titles, container)
}
