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
	if slices.ContainsFunc(slices.Concat(asset.Renditions, asset.Dubs), func(t *catalog.Title) bool { return !packager.IsCurrent(t.Index) }) {
		container = TS
	}
	asset, err := c.servable(asset, container)
	if err != nil {
		return nil, err
	}
	return c.newOffer(ctx, asset, slices.Concat(asset.Renditions, asset.Dubs), container)
}
