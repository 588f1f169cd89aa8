package server

import (
	"net/http"
	"slices"
	"strings"
)

const allowedMethods = "GET, HEAD, OPTIONS"

// share lets pages from the allowed origins, or from any if "*" is one, read a
// response. That goes for errors too: a player that cannot see a 503 cannot retry it.
// The consoles of a cluster's nodes are let in as well.
func (s *Server) share(f *fields, r *http.Request, origins []string) {
	f[exposeHeaders] = "Accept-Ranges, CMSD-Dynamic, Content-Length, Content-Range, Date, ETag, Retry-After"
	if slices.Contains(origins, "*") {
		f[allowOrigin] = "*"
		return
	}
	f.add(vary, "Origin")
	from := r.Header.Get("Origin")
	if slices.ContainsFunc(origins, func(o string) bool { return strings.EqualFold(o, from) }) ||
		s.cluster != nil && s.cluster.HasConsole(from) {
		f[allowOrigin] = from
	}
}

// preflights answers OPTIONS on any path.
func (s *Server) preflights(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodOptions {
			next.ServeHTTP(w, r)
			return
		}
		f, h := fields{allow: allowedMethods}, w.Header()
		s.share(&f, r, s.rules.Load().origins)
		f.copyTo(h)
		h.Set("Access-Control-Allow-Methods", allowedMethods)
		// The wildcard covers neither Authorization nor old browsers.
		h.Set("Access-Control-Allow-Headers", "*, Authorization, Range, If-Range, If-None-Match, "+
			"CMCD-Object, CMCD-Request, CMCD-Session, CMCD-Status")
		h.Set("Access-Control-Max-Age", "86400")
		w.WriteHeader(http.StatusNoContent)
	})
}
