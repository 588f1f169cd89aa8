package server

import (
	"net/http"
	"slices"
	"strings"
)

const allowedMethods = "GET, HEAD, OPTIONS"

// Header values that never change are shared between responses.
var (
	anyone         = []string{"*"}
	exposedHeaders = []string{"Accept-Ranges, Content-Length, Content-Range, Date, ETag, Retry-After"}
)

// cors lets pages from the given origins, or from any if "*" is one, read every
// answer. That includes errors: a player that cannot see a 503 cannot retry it.
// The consoles of a cluster's nodes are let in too.
func (s *Server) cors(origins []string) func(http.Handler) http.Handler {
	open := slices.Contains(origins, "*")
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			h := w.Header()
			h["Access-Control-Expose-Headers"] = exposedHeaders
			if open {
				h["Access-Control-Allow-Origin"] = anyone
			} else {
				h.Set("Vary", "Origin")
				from := r.Header.Get("Origin")
				if slices.ContainsFunc(origins, func(o string) bool { return strings.EqualFold(o, from) }) ||
					s.cluster != nil && s.cluster.HasConsole(from) {
					h.Set("Access-Control-Allow-Origin", from)
				}
			}
			if r.Method == http.MethodOptions {
				preflight(w)
			} else {
				next.ServeHTTP(w, r)
			}
		})
	}
}

func preflight(w http.ResponseWriter) {
	h := w.Header()
	h.Set("Allow", allowedMethods)
	h.Set("Access-Control-Allow-Methods", allowedMethods)
	// The wildcard covers neither Authorization nor old browsers.
	h.Set("Access-Control-Allow-Headers", "*, Authorization, Range, If-Range, If-None-Match, "+
		"CMCD-Object, CMCD-Request, CMCD-Session, CMCD-Status")
	h.Set("Access-Control-Max-Age", "86400")
	w.WriteHeader(http.StatusNoContent)
}
