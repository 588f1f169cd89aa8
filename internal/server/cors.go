package server

import "net/http"

const allowedMethods = "GET, HEAD, OPTIONS"

// Header values that never change are shared between responses.
var (
	anyone         = []string{"*"}
	exposedHeaders = []string{"Accept-Ranges, Content-Length, Content-Range, Date, ETag, Retry-After"}
)

// cors lets a page from any site read every answer, errors included: a player
// that cannot see a 503 cannot retry it.
func cors(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h["Access-Control-Allow-Origin"] = anyone
		h["Access-Control-Expose-Headers"] = exposedHeaders
		if r.Method != http.MethodOptions {
			next.ServeHTTP(w, r)
			return
		}
		h.Set("Allow", allowedMethods)
		h.Set("Access-Control-Allow-Methods", allowedMethods)
		// The wildcard covers neither Authorization nor old browsers.
		h.Set("Access-Control-Allow-Headers", "*, Authorization, Range, If-Range, If-None-Match, "+
			"CMCD-Object, CMCD-Request, CMCD-Session, CMCD-Status")
		h.Set("Access-Control-Max-Age", "86400")
		w.WriteHeader(http.StatusNoContent)
	})
}
