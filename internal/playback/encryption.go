package playback

import (
	"context"
	"slices"

	"origin/internal/catalog"
	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/media/crypt"
	"origin/internal/packager"
)

// encryptable returns the container that a scheme leaves of the one that is wanted.
func encryptable(want Container, scheme crypt.Scheme) (Container, error) {
	switch {
	case scheme == crypt.AES128 && want == DASH:
		return "", media.Unplayable("encryption.scheme is aes-128, which DASH does not have; master.m3u8 gives it as HLS")
	case scheme == crypt.CBCS && want == TS:
		return "", media.Unplayable("encryption.scheme is cbcs, which MPEG-TS does not have; master.m3u8 gives it as CMAF")
	case scheme == crypt.CBCS && want != DASH:
		return CMAF, nil
	default:
		return want, nil
	}
}

// withEncryptableRungs returns an asset without the rungs whose codecs the scheme does not
// cover, unless that is all of them.
func (c Chooser) withEncryptableRungs(asset *catalog.Asset) *catalog.Asset {
	refused := func(t *catalog.Title) bool {
		return packager.CanEncrypt(t.Index, packager.CMAF, c.Keys.Scheme()) != nil
	}
	if !slices.ContainsFunc(asset.Renditions, refused) {
		return asset
	}
	rest := *asset
	if rest.Renditions = slices.DeleteFunc(slices.Clone(asset.Renditions), refused); len(rest.Renditions) == 0 {
		return asset
	}
	return &rest
}

// keyOf returns the key that new viewings of an asset get in a container.
func (c Chooser) keyOf(ctx context.Context, asset *catalog.Asset, container Container) (*manifest.Key, error) {
	format := packager.CMAF
	if container == TS {
		format = packager.TS
	}
	for _, t := range asset.Renditions {
		if err := packager.CanEncrypt(t.Index, format, c.Keys.Scheme()); err != nil {
			return nil, err
		}
	}
	return c.Keys.Current(ctx, asset.Key)
}

// Resolve puts a file that a request has named under its key: that of the asset in the URL, of
// which t is a rendition or a dub. It fails for one that would be in the clear while encryption is on.
func (c Chooser) Resolve(ctx context.Context, asset string, t *catalog.Title, f manifest.File) (manifest.File, error) {
	if f.IsSubtitles() {
		return f, nil
	}
	key, err := c.Keys.Find(ctx, asset, f.Fingerprint)
	if key == nil {
		return f, err
	}
	return f.Under(key), packager.CanEncrypt(t.Index, f.Spec().Format, key.Scheme)
}
