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
func (g *Gate) signIn(w http.ResponseWriter, r *http.Request) {
	if fromAnotherSite(r) {
		writeError(w, http.StatusForbidden, otherSiteRefused)
		return
	}
	if c := g.credentials.Load(); !c.open {
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(formTimeout)) // only a test's writer has none
		r.Body = http.MaxBytesReader(w, r.Body, maxForm)
		if !c.accepts(strings.TrimSpace(r.PostFormValue("token"))) {
			g.log.Warn("refused a sign-in with the wrong token", "from", r.RemoteAddr)
			challenge(w, r, "That is not this server’s token.")
			return
		}
		http.SetCookie(w, c.sessions.begin(r))
	}
	// Not http.Redirect, whose absolute path would drop a proxy's prefix.
	w.Header().Set("Location", "./")
	w.WriteHeader(http.StatusSeeOther)
}

func (g *Gate) signOut(w http.ResponseWriter, r *http.Request) {
	http.SetCookie(w, g.credentials.Load().sessions.end(r))
	w.WriteHeader(http.StatusNoContent)
}
