package server

import (
	"net/http"
	"net/url"
	"strings"
	"time"

	"origin/internal/token"
)

// viewingSlack is added to twice a title's length to give the time in which a
// viewing must end, pauses included.
const viewingSlack = 4 * time.Hour

// Links makes the paths that open titles and objects.
type Links struct {
	Keys token.Keys // with none, URLs are not signed
	TTL  time.Duration
}

// Of returns the path and query of a title's entry.
func (l Links) Of(e *Entry, key string) string { return e.Path(key) + l.query(key) }

// Master returns the path and query of a title's multivariant playlist.
func (l Links) Master(key string) string { return l.Of(Master, key) }

// Raw returns the path and query of an object.
func (l Links) Raw(key string) string { return rawFolder + escapeKey(key) + l.query(key) }

func (l Links) query(key string) string {
	if len(l.Keys) == 0 {
		return ""
	}
	return "?" + token.Param + "=" + l.Keys.Sign(token.Title, key, time.Now().Add(l.TTL))
}

func escapeKey(key string) string { return strings.ReplaceAll(url.PathEscape(key), "%2F", "/") }

// pass is the token that a request has shown, and what it was shown for.
type pass struct {
	keys       token.Keys
	key, token string
}

// signed has a handler refuse requests without a token for their title. It
// comes before any lookup, so they cost nothing and learn of no key.
func (s *Server) signed(serve handler) handler {
	if len(s.keys) == 0 {
		return serve
	}
	return func(w *response, r *http.Request) error {
		key, scopes := scopeOf(r.URL.Path)
		given := queryValue(r.URL.RawQuery, token.Param)
		if err := s.keys.Check(given, key, time.Now(), scopes...); err != nil {
			return &refusal{http.StatusForbidden, err.Error()}
		}
		w.pass = &pass{keys: s.keys, key: key, token: given}
		return serve(w, r)
	}
}

// scopeOf returns the key that a path is about, and the tokens that open it.
func scopeOf(path string) (key string, scopes []token.Scope) {
	if key, ok := strings.CutPrefix(path, rawFolder); ok {
		return key, []token.Scope{token.Title}
	}
	switch key, e := entryOf(path); e {
	case nil:
	case Chapters:
		return key, []token.Scope{token.Viewing, token.Title}
	default:
		return key, []token.Scope{token.Title}
	}
	folder, _ := cutLast(strings.TrimPrefix(path, hlsFolder))
	key, _ = cutLast(folder)
	return key, []token.Scope{token.Viewing, token.Title}
}

// startViewing has the URLs in this answer carry a token that lasts for as long
// as a viewing of a title of this length can.
func (w *response) startViewing(length time.Duration) {
	if p := w.pass; p != nil {
		p.token = p.keys.Sign(token.Viewing, p.key, time.Now().Add(2*length+viewingSlack))
	}
}

// childQuery returns what to append to each URL in a playlist, to pass on a
// viewer's id and the request's token. Both have been checked, and are URL-safe.
func (w *response) childQuery(id string) string {
	var pairs []string
	if id != "" {
		pairs = append(pairs, viewerParam+"="+id)
	}
	if w.pass != nil {
		pairs = append(pairs, token.Param+"="+w.pass.token)
	}
	if pairs == nil {
		return ""
	}
	return "?" + strings.Join(pairs, "&")
}

// queryValue returns a parameter as it was sent. Unlike url.ParseQuery it does
// not give up on a query that some other parameter has made malformed.
func queryValue(query, name string) string {
	for pair := range strings.SplitSeq(query, "&") {
		if key, value, _ := strings.Cut(pair, "="); key == name {
			return value
		}
	}
	return ""
}
