// Package token signs and checks the expiring tokens in URLs. The scheme is
// public, so that any backend can sign: see docs/access.md.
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

// Scope says which of a title's URLs a token opens.
type Scope string

const (
	// Title opens all of them. It is what operators hand out.
	Title Scope = "title"
	// Viewing opens those below the multivariant playlist. The origin puts it in
	// playlists, so that a viewing can outlast the token that began it without
	// being able to begin another.
	Viewing Scope = "viewing"
)

// Why a token is refused.
var (
	ErrMissing = errors.New("this URL needs a token")
	ErrInvalid = errors.New("the token is not valid for this URL")
	ErrExpired = errors.New("the token has expired")
)

// Keys are secrets. The first signs, and a token made with any is accepted.
type Keys []string

// Sign returns a token for an object key. There must be a secret.
func (k Keys) Sign(scope Scope, key string, expires time.Time) string {
	seconds := strconv.FormatInt(expires.Unix(), 10)
	return seconds + "." + signature(k[0], scope, seconds, key)
}

// Check returns nil if a token opens a key now, in one of the scopes.
func (k Keys) Check(token, key string, now time.Time, scopes ...Scope) error {
	if token == "" {
		return ErrMissing
	}
	seconds, given, _ := strings.Cut(token, ".")
	expires, err := strconv.ParseUint(seconds, 10, 63)
	if err != nil {
		return ErrInvalid
	}
	for _, secret := range k {
		for _, scope := range scopes {
			if !hmac.Equal([]byte(given), []byte(signature(secret, scope, seconds, key))) {
				continue
			}
			if now.Unix() > int64(expires) {
				return ErrExpired
			}
			return nil
		}
	}
	return ErrInvalid
}

// signature puts the key last, as only that may hold a line break.
func signature(secret string, scope Scope, expires, key string) string {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(string(scope) + "\n" + expires + "\n" + key))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}
