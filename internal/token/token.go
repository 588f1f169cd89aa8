// Package token signs and checks the expiring tokens in URLs. There are two forms, a JWT
// and a short one. Both are public, so that any backend can sign: see docs/access.md.
package token

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"strconv"
	"strings"
	"time"
)

// Param is the query parameter that holds a token.
const Param = "token"

// Why a token is refused.
var (
	ErrMissing = errors.New("this URL needs a token")
	ErrInvalid = errors.New("the token is not valid for this URL")
	ErrExpired = errors.New("the token has expired")
)

// SafeKeyLength is the fewest bytes that a secret should have (RFC 7518, 3.2).
const SafeKeyLength = sha256.Size

// Keys are secrets. The first signs, and a token made with any is accepted.
type Keys []string

// Issue returns a token for a grant, in the short form if that can hold it. Equal grants
// give equal tokens. There must be a secret.
func (k Keys) Issue(g Grant) string {
	if g.Scope.hasShortForm() && g == (Grant{Scope: g.Scope, Key: g.Key, Expires: g.Expires}) {
		return k.Sign(g.Scope, g.Key, g.Expires.Add(-time.Second))
	}
	return signJWT(k[0], g)
}

// Sign returns a short token for an object key, valid through the second of expires.
// There must be a secret.
func (k Keys) Sign(scope Scope, key string, expires time.Time) string {
	seconds := strconv.FormatInt(expires.Unix(), 10)
	return seconds + "." + signature(k[0], scope, seconds, key)
}

// verifyShort returns the grant of a short token. That names neither its key nor its
// scope, so each scope is tried in turn.
func (k Keys) verifyShort(text, key string, scopes []Scope) (Grant, error) {
	seconds, given, _ := strings.Cut(text, ".")
	last, err := strconv.ParseUint(seconds, 10, 62)
	if err != nil {
		return Grant{}, ErrInvalid
	}
	for _, secret := range k {
		for _, scope := range scopes {
			if scope.hasShortForm() && hmac.Equal([]byte(given), []byte(signature(secret, scope, seconds, key))) {
				return Grant{Scope: scope, Key: key, Expires: time.Unix(int64(last)+1, 0)}, nil
			}
		}
	}
	return Grant{}, ErrInvalid
}

// signature puts the key last, as only that may hold a line break.
func signature(secret string, scope Scope, expires, key string) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(string(scope) + "\n" + expires + "\n" + key))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}
