// Package keyring gives each title its content key: derived from a secret, so that every
// node has the same and none is stored, or else fetched from a DRM provider.
//
// A title is named by its key in URLs, and one content key covers all its renditions and dubs,
// wherever they are stored. A rung that is played alone is another title, with another key.
package keyring

import (
	"context"
	"crypto/hkdf"
	"crypto/sha256"
	"errors"
	"iter"
	"log/slog"
	"sync/atomic"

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
	secrets atomic.Pointer[[]string]
	remote  *remote // nil if keys are derived
}

// New returns a Ring, which must be closed.
func New(o Options) *Ring {
	r := &Ring{scheme: o.Scheme}
	r.SetSecrets(o.Secrets)
	if o.Server != nil {
		r.remote = newRemote(o.Server, maxRemoteBytes, o.Log)
	}
	return r
}

// SetSecrets replaces Options.Secrets.
func (r *Ring) SetSecrets(secrets []string) {
	if r.scheme == crypt.None {
		secrets = nil
	}
	r.secrets.Store(&secrets)
}

func (r *Ring) allSecrets() []string { return *r.secrets.Load() }

// Close ends the requests to the key server. No other call may be running.
func (r *Ring) Close() error {
	if r.remote != nil {
		r.remote.close()
	}
	return nil
}

// Scheme returns that of all the keys.
func (r *Ring) Scheme() crypt.Scheme { return r.scheme }

// Current returns the key that new viewings of a title get.
func (r *Ring) Current(ctx context.Context, title string) (*manifest.Key, error) {
	switch {
	case r.scheme == crypt.None:
		return nil, nil
	case r.remote != nil:
		return r.remote.get(ctx, Request(r.allSecrets()[0], title))
	default:
		return r.derive(r.allSecrets()[0], title), nil
	}
}

// Find returns the title's key that has a fingerprint. Zero stands for no key, and is
// ErrUnknown unless encryption is off.
func (r *Ring) Find(ctx context.Context, title string, fingerprint uint64) (*manifest.Key, error) {
	switch {
	case r.scheme == crypt.None && fingerprint == 0:
		return nil, nil
	case fingerprint == 0:
		return nil, ErrUnknown
	case r.remote == nil:
		return r.FindClear(title, fingerprint)
	}
	secrets := r.allSecrets()
	requests := make([]speke.Request, len(secrets))
	for i, secret := range secrets {
		requests[i] = Request(secret, title)
	}
	return r.remote.find(ctx, requests, fingerprint)
}

// ContentKey is Find for those who only encrypt, but with Current for a fingerprint of zero.
func (r *Ring) ContentKey(ctx context.Context, title string, fingerprint uint64) (_ *crypt.Key, err error) {
	var key *manifest.Key
	if fingerprint == 0 {
		key, err = r.Current(ctx, title)
	} else {
		key, err = r.Find(ctx, title, fingerprint)
	}
	return key.Content(), err
}

// FindClear is Find for a key that is to be given to a viewer.
func (r *Ring) FindClear(title string, fingerprint uint64) (*manifest.Key, error) {
	for key := range r.ClearKeys(title) {
		if key.Fingerprint() == fingerprint {
			return key, nil
		}
	}
	return nil, ErrUnknown
}

// ClearKeys yields a title's key under each secret. It yields no DRM key, since those are
// never given to a viewer.
func (r *Ring) ClearKeys(title string) iter.Seq[*manifest.Key] {
	return func(yield func(*manifest.Key) bool) {
		for _, secret := range r.allSecrets() {
			if r.remote != nil || !yield(r.derive(secret, title)) {
				return
			}
		}
	}
}

func (r *Ring) derive(secret, title string) *manifest.Key {
	key := new(manifest.Key)
	key.Title, key.Scheme = title, r.scheme
	if key.ID, key.IV, key.Value = expand(secret, r.scheme.String(), title); r.scheme == crypt.CBCS {
		key.PSSH = [][]byte{crypt.CommonPSSH(key.ID)}
	}
	return key
}

// Request returns what a key server is asked for a title's key under a secret.
func Request(secret, title string) speke.Request {
	id, iv, _ := expand(secret, "speke", title)
	return speke.Request{ContentID: title, KeyID: id, IV: iv}
}

// expand is HKDF (RFC 5869). URLs, cached chunks and licences depend on its result, so that
// must not change.
func expand(secret, purpose, title string) (id, iv, value [16]byte) {
	b, _ := hkdf.Key(sha256.New, []byte(secret), nil, "origin content key 1\x00"+purpose+"\x00"+title, 48) // the length is valid
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80                                                            // key servers take only a UUID as an id
	return [16]byte(b), [16]byte(b[16:]), [16]byte(b[32:])
}
