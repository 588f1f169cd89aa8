package admin

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

const otherSiteRefused = "a page of another site cannot use the admin listener"

// fromAnotherSite reports whether a browser sent a request for a page that this
// listener did not serve. Another port of the same host counts as another site.
//
// Unlike http.CrossOriginProtection it refuses reads too, since taking a
// profile is one. Only a link to the console may be followed.
func fromAnotherSite(r *http.Request) bool {
	switch r.Header.Get("Sec-Fetch-Site") {
	case "same-origin", "none":
		return false
	case "": // not a browser, or one on plain HTTP beyond loopback
		origin := r.Header.Get("Origin")
		u, err := url.Parse(origin)
		return origin != "" && (err != nil || !strings.EqualFold(u.Host, r.Host))
	}
	return r.Method != http.MethodGet || r.URL.Path != "/" || r.Header.Get("Sec-Fetch-Dest") != "document"
}

// literalHost reports whether no DNS server has a say in a host. A site can
// point its own name at this machine and so pass for the same origin, but the
// browser then sends that name.
func literalHost(hostport string) bool {
	host := (&url.URL{Host: hostport}).Hostname()
	_, err := netip.ParseAddr(host)
	return err == nil || host == "" || strings.EqualFold(host, "localhost")
}
