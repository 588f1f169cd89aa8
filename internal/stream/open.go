package stream

import (
	"context"

	"origin/internal/catalog"
	"origin/internal/media/crypt"
	"origin/internal/packager"
)

// A Keyring has the keys of encrypted streams.
type Keyring interface {
	// ContentKey returns a title's key that has a fingerprint, or for zero the one that
	// new viewings get, which may be nil.
	ContentKey(ctx context.Context, title string, fingerprint uint64) (*crypt.Key, error)
}

// Open returns a file's output. A Spec that names a scheme and a title but no key gets the current one.
func (r *Reader) Open(ctx context.Context, t *catalog.Title, spec packager.Spec) (o packager.Output, err error) {
	var key *crypt.Key
	if spec.Scheme != crypt.None && r.keys != nil {
		if key, err = r.keys.ContentKey(ctx, spec.Title, spec.Fingerprint); err != nil {
			return o, err
		}
	}
	if o, err = packager.OpenEncrypted(t.Index, spec, key); err != nil {
		return o, catalog.ErrNotFound
	}
	return o, nil
}
