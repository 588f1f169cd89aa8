// Package keyring gives each object its content key: derived from a secret, so that every
// node has the same and none is stored, or else fetched from a DRM provider.
//
// A key belongs to an object and not to the ladder that it is in. So a rung or a dub has the
// same bytes, and is cached once, through whichever title it is played.
package keyring

import (
	"context"
	"crypto/hkdf"
	"crypto/sha256"
	"errors"
	"log/slog"

	"origin/internal/keyring/speke"
	"origin/internal/manifest"
	"origin/internal/media/crypt"
)

// These errors are safe to show to a client.
var (
	ErrUnknown     = errors.New("the title is not served under this key, or without one; start again from its manifest")
	ErrUnavailable = errors.New("the DRM key server gave no key for this title; the origin's log has the cause")
)

// Options configure a Ring.
type Options struct {
	Scheme crypt.Scheme
	// Secrets has the one for new viewings first, and then those whose URLs still work.
	Secrets []string
	// Server, if set, has the keys, and the secrets decide only their ids. The Ring closes it.
	Server *speke.Client
	Log    *slog.Logger
}

// A Ring is safe for concurrent use. With crypt.None every key is nil.
type Ring struct {
	scheme  crypt.Scheme
	secrets []string
	remote  *remote // nil if keys are derived
}

// New returns a Ring, which must be closed.
func New(o Options) *Ring {
	r := &Ring{scheme: o.Scheme}
	if o.Scheme != crypt.None {
		r.secrets = o.Secrets
	}
	if o.Server != nil {
		r.remote = newRemote(o.Server, maxRemoteBytes, o.Log)
	}
	return r
}

// Close ends the requests to the key server. No other call may be running.
func (r *Ring) Close() error {
	if r.remote != nil {
		r.remote.close()
	}
	return nil
}

// Scheme returns that of all the keys.
func (r *Ring) Scheme() crypt.Scheme { return r.scheme }

// Current returns the key that new viewings of an object get.
func (r *Ring) Current(ctx context.Context, object string) (*manifest.Key, error) {
	switch {
	case r.scheme == crypt.None:
		return nil, nil
	case r.remote != nil:
		return r.remote.get(ctx, r.request(r.secrets[0], object))
	default:
		return r.derive(r.secrets[0], object), nil
	}
}

// Find returns the object's key that has a fingerprint. Zero stands for no key, and is
// ErrUnknown unless encryption is off.
func (r *Ring) Find(ctx context.Context, object string, fingerprint uint64) (*manifest.Key, error) {
	switch {
	case r.scheme == crypt.None && fingerprint == 0:
		return nil, nil
	case fingerprint == 0:
		return nil, ErrUnknown
	case r.remote == nil:
		return r.FindClear(object, fingerprint)
	}
	requests := make([]speke.Request, len(r.secrets))
	for i, secret := range r.secrets {
		requests[i] = r.request(secret, object)
	}
	return r.remote.find(ctx, requests, fingerprint)
}

// ContentKey is Find for those who only encrypt, but with Current for a fingerprint of zero.
func (r *Ring) ContentKey(ctx context.Context, object string, fingerprint uint64) (_ *crypt.Key, err error) {
	var key *manifest.Key
	if fingerprint == 0 {
		key, err = r.Current(ctx, object)
	} else {
		key, err = r.Find(ctx, object, fingerprint)
	}
	return key.Content(), err
}

// FindClear is Find for a key that is to be given to a viewer, which a DRM key never is.
func (r *Ring) FindClear(object string, fingerprint uint64) (*manifest.Key, error) {
	for _, secret := range r.clearSecrets() {
		if key := r.derive(secret, object); key.Fingerprint() == fingerprint {
			return key, nil
		}
	}
	return nil, ErrUnknown
}

// ClearKeys returns the keys of some objects that may be given to a viewer, for each secret.
func (r *Ring) ClearKeys(objects []string) (bySecret [][]*manifest.Key) {
	for _, secret := range r.clearSecrets() {
		keys := make([]*manifest.Key, len(objects))
		for i, object := range objects {
			keys[i] = r.derive(secret, object)
		}
		bySecret = append(bySecret, keys)
	}
	return bySecret
}

func (r *Ring) clearSecrets() []string {
	if r.remote != nil {
		return nil
	}
	return r.secrets
}

func (r *Ring) derive(secret, object string) *manifest.Key {
	key := new(manifest.Key)
	key.Scheme = r.scheme
	if key.ID, key.IV, key.Value = expand(secret, r.scheme.String(), object); r.scheme == crypt.CBCS {
		key.PSSH = [][]byte{crypt.CommonPSSH(key.ID)}
	}
	return key
}

func (r *Ring) request(secret, object string) speke.Request {
	id, iv, _ := expand(secret, "speke", object)
	return speke.Request{ContentID: object, KeyID: id, IV: iv}
}

// expand is HKDF (RFC 5869). URLs, cached chunks and licences depend on its result, so that
// must not change.
func expand(secret, purpose, object string) (id, iv, value [16]byte) {
	b, _ := hkdf.Key(sha256.New, []byte(secret), nil, "origin content key 1\x00"+purpose+"\x00"+object, 48) // the length is valid
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80                                                             // key servers take only a UUID as an id
	return [16]byte(b), [16]byte(b[16:]), [16]byte(b[32:])
}
