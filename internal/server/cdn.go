package server

import (
	"crypto/sha256"
	"crypto/subtle"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/token"
)

const (
	secretHeader = "X-Origin-Secret" //nolint:gosec // the header's name
	// cdnIdleTimeout outlasts the 600 s for which Google's balancer keeps a connection, the
	// longest known. A request fails if the origin closes one just as the CDN uses it.
	cdnIdleTimeout = 620 * time.Second
)

var errNoSecret = &refusal{http.StatusForbidden, "this origin serves only its CDN, which sends cdn.secret in " + secretHeader}

// cacheHeaders are what caches and CDNs add to the requests that they pass on.
var cacheHeaders = [...]string{"X-Varnish", "Cdn-Loop", "X-Amz-Cf-Id", "Cf-Ray", "Fastly-Ff", "Akamai-Origin-Hop", "Surrogate-Capability", "Via"}

// front is what the server knows of a cache in front of it.
type front struct {
	enabled bool
	log     *slog.Logger
	sign    atomic.Pointer[string] // the first of a cache that the settings do not mention
}

// behindCDN returns the options as a CDN needs them.
func (o Options) behindCDN() Options {
	o.ViewerIDs, o.SegmentURLs, o.IdleTimeout = false, true, max(o.IdleTimeout, cdnIdleTimeout)
	return o
}

// guard has a handler refuse requests without the secret, and look out for a cache.
func (f *front) guard(serve handler) handler {
	return func(w *response, r *http.Request) error {
		if secret := w.rules.cdnSecret; secret != nil {
			given := sha256.Sum256([]byte(r.Header.Get(secretHeader)))
			if subtle.ConstantTimeCompare(given[:], secret[:]) == 0 {
				return errNoSecret
			}
		}
		if f.watches() {
			for _, name := range cacheHeaders {
				if r.Header[name] != nil {
					f.notice("a request had the header " + name)
					break
				}
			}
		}
		return serve(w, r)
	}
}

func (f *front) watches() bool { return !f.enabled && f.sign.Load() == nil }

// checkRange notices a request for a whole stream that a playlist has given out in ranges.
// Only a playlist puts a viewer's id in a URL, and stock nginx speaks HTTP/1.0.
func (f *front) checkRange(r *http.Request, file manifest.File, viewer string) {
	whole := file.CMAF == 0 && file.End == 0 && r.Method == http.MethodGet && r.Header["Range"] == nil
	if whole && (viewer != "" || !r.ProtoAtLeast(1, 1)) && f.watches() {
		f.notice("a request for a segment had lost its Range, and so fetched the whole title")
	}
}

func (f *front) notice(sign string) {
	if f.sign.CompareAndSwap(nil, &sign) {
		f.log.Warn("a cache seems to be in front, but cannot share segments among viewers; set cdn.enabled: true, as docs/cdn.md says", "sign", sign)
	}
}

// CacheSeen returns what first showed a cache in front of a server that is not set up for
// one. It is empty if nothing has.
func (s *Server) CacheSeen() string {
	if sign := s.front.sign.Load(); sign != nil {
		return *sign
	}
	return ""
}

// prepareForEdge makes a segment's response the same for every viewer, and names the next
// segment, which an edge may fetch before it is asked.
func (w *response) prepareForEdge(x *media.Index, file manifest.File) {
	w.shareWithAll()
	next, ok := file.Next(x)
	g := &w.grant
	if !ok || g.hasToken() && g.Scope != token.Segments || g.checkPreview(x, next) != nil {
		return
	}
	url := next.String() + g.query("", g.Grant)
	w.fields[link] = "<" + url + `>; rel="next"`
	w.fields[cmsdStatic] = `nor="` + url + `"`
}

// isShared reports whether a segment's request carries just what a new viewer's of the whole
// title would, so that the edge can give the response to such a viewer.
func (g *grant) isShared(length time.Duration) bool {
	if g.belowToken || g.fromHeader {
		return false
	}
	return !g.hasToken() || g.Scope == token.Segments && !g.isPreview() && g.Expires.After(g.viewingEnd(length))
}

// shareWithAll lets any page read a segment, as some CDNs cache nothing that varies by Origin.
// A page could not find one, since access.origins still holds for manifests.
func (w *response) shareWithAll() { w.fields[allowOrigin], w.fields[vary] = "*", "" }

// segmentURLsSince returns when the period began in which all viewings get the segment URLs
// of this one. It is zero if they never change.
func (g *grant) segmentURLsSince() time.Time {
	if !g.gate.cdn || !g.hasToken() {
		return time.Time{}
	}
	return g.now.Add(g.viewing.Shared().Expires.Sub(g.viewing.Expires) - token.SharingPeriod)
}
