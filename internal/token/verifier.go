package token

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

// A Verifier checks tokens of both forms. It is safe for concurrent use.
type Verifier struct {
	secrets Keys
	keyring keyring
	// recent spares a JWT's later requests its signature and its JSON. Each JWT has one
	// place in it, which another may take.
	recent [1 << 12]atomic.Pointer[verified]
}

type verified struct {
	sum       [sha256.Size]byte
	grant     Grant
	notBefore time.Time
}

// NewVerifier returns one that accepts what any of the keys has signed.
func NewVerifier(secrets Keys) *Verifier {
	v := &Verifier{secrets: secrets, keyring: keyring{}}
	for _, secret := range secrets {
		v.keyring[jwt.SigningMethodHS256] = append(v.keyring[jwt.SigningMethodHS256], []byte(secret))
	}
	return v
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
		return Grant{}, ErrInvalid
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
	sum := sha256.Sum256([]byte(text))
	place := &v.recent[int(binary.BigEndian.Uint16(sum[:]))%len(v.recent)]
	known := place.Load()
	if known == nil || known.sum != sum {
		g, notBefore, err := v.keyring.verify(text)
		if err != nil {
			return Grant{}, err
		}
		known = &verified{sum, g, notBefore}
		place.Store(known)
	}
	if now.Before(known.notBefore) {
		return Grant{}, fmt.Errorf("%w: its nbf has not come yet", ErrInvalid)
	}
	return known.grant, nil
}
