package playback

import (
	"slices"

	"origin/internal/catalog"
	"origin/internal/packager"
)

// AsIndexed returns the offer of an asset in a container, and reads nothing. While an index
// is too old for CMAF, it gives MPEG-TS, which is all that can have been served.
func AsIndexed(asset *catalog.Asset, container Container) (*Offer, error) {
	titles := slices.Concat(asset.Renditions, asset.Dubs)
	if slices.ContainsFunc(titles, func(t *catalog.Title) bool { return !packager.IsCurrent(t.Index) }) {
		container = TS
	}
	return newOffer(asset, titles, container)
}
