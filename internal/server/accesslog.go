package server

import (
	"log/slog"
	"net/http"
	"strings"
	"time"
)

// logAccess writes one line about a response. It leaves out the query and the
// referrer, either of which may hold a token.
func (s *Server) logAccess(w *response, r *http.Request, aborted bool) {
	if s.access == nil {
		return
	}
	status := w.status
	if !w.sent {
		status = 0
	}
	path := r.URL.Path
	if before, _, found := strings.Cut(path, tokenFolder); found && w.route == routeOther {
		path = before + tokenFolder // a mistyped URL may have its token anywhere
	}
	var customer slog.Attr // an empty one is left out
	if w.grant.Customer != "" {
		customer = slog.String("customer", w.grant.Customer)
	}
	s.access.LogAttrs(r.Context(), slog.LevelInfo, "request",
		slog.String("client", parseAddress(r.RemoteAddr).String()),
		slog.String("method", r.Method),
		slog.String("path", path),
		slog.String("range", r.Header.Get("Range")),
		slog.Int("status", status),
		slog.Int64("bytes", w.bytes),
		slog.Float64("seconds", time.Since(w.start).Round(time.Microsecond).Seconds()),
		slog.Bool("aborted", aborted),
		slog.String("protocol", r.Proto),
		slog.String("agent", r.UserAgent()),
		customer,
	)
}
