package server

import (
	"context"
	"net/http"
	"strings"

	"origin/internal/cluster/rpc"
	"origin/internal/token"
)

// Where a request can carry a token, in the order that they are tried.
const (
	inQuery = iota
	inPath
	inHeader
)

// tokensOf returns what a request carries in each place.
func tokensOf(r *http.Request) [3]string {
	tokens := [...]string{inQuery: queryValue(r.URL.RawQuery, token.Param), inPath: pathToken(r), inHeader: ""}
	if scheme, text, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		tokens[inHeader] = strings.TrimSpace(text)
	}
	return tokens
}

type pathTokenKey struct{}

func pathToken(r *http.Request) string {
	text, _ := r.Context().Value(pathTokenKey{}).(string)
	return text
}

// pathTokens moves a token from a request's path to its context, so that no route and no
// log sees it.
func pathTokens(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if text, rest := cutPathToken(r.URL.Path); text != "" {
			u := *r.URL
			u.Path, u.RawPath = rest, ""
			r = r.WithContext(context.WithValue(r.Context(), pathTokenKey{}, text))
			r.URL = &u
		}
		next.ServeHTTP(w, r)
	})
}

// cutPathToken splits /t/{token}/{rest}. The routes between nodes are not public, and a
// proxy may block them by their path, so they are not found below a token.
func cutPathToken(path string) (text, rest string) {
	after, ok := strings.CutPrefix(path, tokenFolder)
	end := strings.IndexByte(after, '/')
	if !ok || end <= 0 || strings.HasPrefix(after[end:], rpc.Routes) {
		return "", path
	}
	return after[:end], after[end:]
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
