package admin

import (
	"crypto/sha256"
	"crypto/subtle"
	"log/slog"
	"net/http"
	"strings"

	"origin/web"
)

// gate decides who may use the listener.
//
// If a token is set, a request needs it or a session's cookie. But a browser
// adds cookies, and reaches loopback, on behalf of whatever page is open. So,
// token or not, a request must not come from another site.
type gate struct {
	open     bool // no token is set
	token    [sha256.Size]byte
	sessions sessions
	log      *slog.Logger
}

func newGate(token string, log *slog.Logger) *gate {
	return &gate{open: token == "", token: sha256.Sum256([]byte(token)), log: log}
}

func (g *gate) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case g.open && !literalHost(r.Host):
			writeError(w, http.StatusForbidden, "reach the admin listener as localhost or by its address, or set admin.token")
		case !g.open && !g.accepts(bearer(r)) && !g.sessions.has(r):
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
func (g *gate) accepts(token string) bool {
	given := sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(given[:], g.token[:]) == 1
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
