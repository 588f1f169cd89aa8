package server

import (
	"time"

	"origin/internal/token"
)

// Links makes the paths that open titles and objects.
type Links struct {
	Keys token.Keys // with none, URLs are not signed
	TTL  time.Duration
}

// Of returns the path and query of a title's entry. Its token opens playback only.
func (l Links) Of(e *Entry, key string) string { return e.Path(key) + l.query(token.Play, key) }

// Master returns the path and query of a title's multivariant playlist.
func (l Links) Master(key string) string { return l.Of(Master, key) }

// Raw returns the path and query of an object.
func (l Links) Raw(key string) string { return RawPath(key) + l.query(token.Download, key) }

func (l Links) query(scope token.Scope, key string) string {
	if len(l.Keys) == 0 {
		return ""
	}
	return "?" + token.Param + "=" + l.Keys.Issue(token.Grant{Scope: scope, Key: key, Expires: time.Now().Add(l.TTL)})
}

// RawPath returns the escaped path of an object.
func RawPath(key string) string { return rawFolder + escapeKey(key) }

// BelowToken returns a path with a token in it.
func BelowToken(text, path string) string { return tokenFolder + text + path }
