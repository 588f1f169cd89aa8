package playback

import (
	"cmp"
	"context"
	"sync"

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

// keysOf returns the key that new viewings get of each title. Those of a key server are
// asked for all at once.
func (c Chooser) keysOf(ctx context.Context, titles []*catalog.Title, container Container) ([]*manifest.Key, error) {
	keys, format := make([]*manifest.Key, len(titles)), packager.CMAF
	if c.Keys.Scheme() == crypt.None {
		return keys, nil
	}
	if container == TS {
		format = packager.TS
	}
	for _, t := range titles {
		if err := packager.CanEncrypt(t.Index, format, c.Keys.Scheme()); err != nil {
			return nil, err
		}
	}
	errs := make([]error, len(titles))
	var all sync.WaitGroup
	for i, t := range titles {
		all.Go(func() { keys[i], errs[i] = c.Keys.Current(ctx, t.Key) })
	}
	all.Wait()
	return keys, cmp.Or(errs...)
}

// Resolve puts a file that a request has named under its key. It fails for one that would be
// in the clear while encryption is on.
func (c Chooser) Resolve(ctx context.Context, t *catalog.Title, f manifest.File) (manifest.File, error) {
	if f.IsSubtitles() {
		return f, nil
	}
	key, err := c.Keys.Find(ctx, t.Key, f.Fingerprint)
	if key == nil {
		return f, err
	}
	return f.Under(key), packager.CanEncrypt(t.Index, f.Spec().Format, key.Scheme)
}
