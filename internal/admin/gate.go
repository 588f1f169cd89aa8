package admin

import (
	"crypto/sha256"
	"crypto/subtle"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"

	"origin/web"
)

// A Gate decides who may use the listener.
//
// If a token is set, a request needs it or a session's cookie. But a browser
// adds cookies, and reaches loopback, on behalf of whatever page is open. So,
// token or not, a request must not come from another site.
type Gate struct {
	credentials atomic.Pointer[credentials]
	log         *slog.Logger
}

// credentials are a token, and the sessions that it has begun.
type credentials struct {
	open     bool // no token is set
	token    [sha256.Size]byte
	sessions sessions
}

// NewGate returns one that asks for a token, unless that is empty.
func NewGate(token string, log *slog.Logger) *Gate {
	g := &Gate{log: log}
	g.SetToken(token)
	return g
}

// SetToken ends all sessions, unless the token is the one in force.
func (g *Gate) SetToken(token string) {
	if old := g.credentials.Load(); old == nil || !old.accepts(token) {
		g.credentials.Store(&credentials{open: token == "", token: sha256.Sum256([]byte(token))})
	}
}

func (g *Gate) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch c := g.credentials.Load(); {
		case c.open && !literalHost(r.Host):
			writeError(w, http.StatusForbidden, "reach the admin listener as localhost or by its address, or set admin.token")
		case !c.open && !c.accepts(bearer(r)) && !c.sessions.has(r):
			challenge(w, r, "")
		case fromAnotherSite(r):
			writeError(w, http.StatusForbidden, otherSiteRefused)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// accepts compares hashes, so that the time it takes tells nothing of the token,
// not even its length.
func (c *credentials) accepts(token string) bool {
	given := sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(given[:], c.token[:]) == 1
}

func bearer(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// challenge answers 401: with the sign-in page where a person is looking, and
// with JSON elsewhere.
func challenge(w http.ResponseWriter, r *http.Request, complaint string) {
	w.Header().Set("WWW-Authenticate", `Bearer realm="origin"`)
	if r.URL.Path == "/" {
		web.SignIn(w, complaint)
		return
	}
	writeError(w, http.StatusUnauthorized, "send admin.token as Authorization: Bearer TOKEN, or sign in at /")
}
