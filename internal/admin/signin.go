package admin

import (
	"net/http"
	"strings"
	"time"
)

// Anyone may post the form, so it is bounded in size and in time.
const (
	maxForm     = 8 << 10
	formTimeout = 10 * time.Second
)

// signIn trades the token for a cookie. The form posts to the console's own
// URL, so the browser keeps the fragment that says which page was wanted.
func (g *gate) signIn(w http.ResponseWriter, r *http.Request) {
	if fromAnotherSite(r) {
		writeError(w, http.StatusForbidden, otherSiteRefused)
		return
	}
	if !g.open {
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(formTimeout)) // only a test's writer has none
		r.Body = http.MaxBytesReader(w, r.Body, maxForm)
		if !g.accepts(strings.TrimSpace(r.PostFormValue("token"))) {
			g.log.Warn("refused a sign-in with the wrong token", "from", r.RemoteAddr)
			challenge(w, r, "That is not this server’s token.")
			return
		}
		http.SetCookie(w, g.sessions.begin(r))
	}
	// Not http.Redirect, whose absolute path would drop a proxy's prefix.
	w.Header().Set("Location", "./")
	w.WriteHeader(http.StatusSeeOther)
}

func (g *gate) signOut(w http.ResponseWriter, r *http.Request) {
	http.SetCookie(w, g.sessions.end(r))
	w.WriteHeader(http.StatusNoContent)
}
