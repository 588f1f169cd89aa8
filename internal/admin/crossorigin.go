package admin

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// refuseOtherSites keeps a page of another site, open in an operator's browser,
// from changing anything.
//
// Such a site can also point its own name at this machine, and so pass for the
// same origin. It cannot know the token; if there is none, the listener is on
// loopback, and only the names of loopback are accepted.
func refuseOtherSites(token string) func(http.Handler) http.Handler {
	sameOrigin := http.NewCrossOriginProtection()
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			reads := r.Method == http.MethodGet || r.Method == http.MethodHead
			switch {
			case sameOrigin.Check(r) != nil:
				writeError(w, http.StatusForbidden, "a page of another site cannot change anything here")
			case !reads && token == "" && !literalHost(r.Host):
				writeError(w, http.StatusForbidden, "reach the admin listener as localhost or by its address, or set admin.token")
			default:
				next.ServeHTTP(w, r)
			}
		})
	}
}

// literalHost reports whether a host is one that no DNS server has a say in.
func literalHost(hostport string) bool {
	host := (&url.URL{Host: hostport}).Hostname()
	_, err := netip.ParseAddr(host)
	return err == nil || strings.EqualFold(host, "localhost")
}
