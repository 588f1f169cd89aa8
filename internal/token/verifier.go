package token

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

// A Verifier checks tokens of both forms. It is safe for concurrent use.
type Verifier struct {
	secrets Keys
	file    *KeyFile // may be nil
	// recent spares a JWT's later requests its signature and its JSON. Each JWT has one
	// place in it, which another may take.
	recent [1 << 12]atomic.Pointer[verified]
}

type verified struct {
	sum       [sha256.Size]byte
	public    *publicKeys // that were in use
	grant     Grant
	notBefore time.Time
}

var noPublicKeys publicKeys

// NewVerifier returns one that accepts what any of the keys has signed. The file may be nil.
func NewVerifier(secrets Keys, file *KeyFile) *Verifier {
	return &Verifier{secrets: secrets, file: file}
}

// Verify returns a token's grant if it opens a key now, in one of the scopes. The likeliest
// scope should come first. Its errors are written for the client.
func (v *Verifier) Verify(text, key string, now time.Time, scopes ...Scope) (g Grant, err error) {
	switch strings.Count(text, ".") {
	case 1:
		g, err = v.secrets.verifyShort(text, key, scopes)
	case 2:
		g, err = v.verifyJWT(text, now)
	default:
		if err = ErrInvalid; text == "" {
			err = ErrMissing
		}
	}
	switch {
	case err != nil:
		return Grant{}, err
	case !g.Covers(key):
		return Grant{}, fmt.Errorf("%w: it is for %q, not %q", ErrInvalid, g.Key+g.Prefix, key)
	case !slices.Contains(scopes, g.Scope):
		return Grant{}, fmt.Errorf("%w: its scope is %s", ErrInvalid, g.Scope)
	case !now.Before(g.Expires):
		return Grant{}, ErrExpired
	}
	return g, nil
}

func (v *Verifier) verifyJWT(text string, now time.Time) (Grant, error) {
	if len(text) > maxJWT {
		return Grant{}, fmt.Errorf("%w: it has %d bytes, and the limit is %d", ErrInvalid, len(text), maxJWT)
	}
	public := &noPublicKeys
	if v.file != nil {
		public = v.file.keys(now)
	}
	sum := sha256.Sum256([]byte(text))
	place := &v.recent[int(binary.BigEndian.Uint16(sum[:]))%len(v.recent)]
	known := place.Load()
	if known == nil || known.sum != sum || known.public != public {
		g, notBefore, err := parseJWT(text, v.secrets, public)
		if err != nil {
			return Grant{}, err
		}
		known = &verified{sum, public, g, notBefore}
		place.Store(known)
	}
	if now.Before(known.notBefore) {
		return Grant{}, fmt.Errorf("%w: its nbf has not come yet", ErrInvalid)
	}
	return known.grant, nil
}
