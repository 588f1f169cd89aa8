package admin_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/admin"
	"origin/internal/config"
	"origin/internal/origintest"
)

const token = "open sesame"

func withToken(c *config.Config) { c.Admin.Token = token }

// guarded returns a request line for every route that the gate must keep, which
// is all but the health checks and the sign-in form's.
func guarded(t *testing.T) (lines [][2]string) {
	t.Helper()
	concrete := strings.NewReplacer("{profile}", "heap", "*", "main.js", "/profile", "/profile?seconds=1", "/trace", "/trace?seconds=0.01")
	for _, route := range append(routes(t), "HEAD /metrics", "GET /", "GET /api/v1/absent") {
		if !slices.Contains([]string{"GET /healthz", "GET /readyz", "POST /"}, route) {
			method, pattern, _ := strings.Cut(route, " ")
			lines = append(lines, [2]string{method, concrete.Replace(pattern)})
		}
	}
	if !slices.Contains(lines, [2]string{http.MethodGet, "/debug/pprof/heap"}) {
		t.Fatalf("the walk has missed the routers that are mounted: %q", lines)
	}
	return lines
}

func signInRequest(t *testing.T, base, token string, headers ...string) *http.Request {
	t.Helper()
	form := strings.NewReader(url.Values{"token": {token}}.Encode())
	return request(t, http.MethodPost, base+"/", form, append(headers, "Content-Type", "application/x-www-form-urlencoded")...)
}

// cookieOf returns the Cookie header that a browser would send after a response.
func cookieOf(h http.Header) string {
	cookie, _, _ := strings.Cut(h.Get("Set-Cookie"), ";")
	return cookie
}

func signIn(t *testing.T, o *origintest.Origin) string {
	t.Helper()
	return cookieOf(send(signInRequest(t, o.Admin, token)).Want(t, http.StatusSeeOther).Header)
}

// The router here has nothing behind it, so a request that got through would
// panic if it did not fail the test.
func TestEveryRouteRefusesBadCredentials(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const base = "http://origin.test:9090"
		var log strings.Builder
		router := admin.Handler(admin.Options{
			Gate: admin.NewGate(token, slog.New(slog.NewTextHandler(&log, nil))), UploadLimit: func() int64 { return 1 },
		})
		serve := func(r *http.Request) *httptest.ResponseRecorder {
			w := httptest.NewRecorder()
			router.ServeHTTP(w, r)
			return w
		}
		signIn := func(base string) string { return cookieOf(serve(signInRequest(t, base, token)).Header()) }
		works := func(cookie string) bool {
			return serve(request(t, http.MethodGet, base+"/api/v1/server", nil, "Cookie", cookie)).Code == http.StatusOK
		}

		expired := signIn(base)
		time.Sleep(12*time.Hour - time.Second)
		signedOut := signIn(base)
		if !works(expired) || !works(signedOut) {
			t.Fatal("a cookie does not last for 12 hours")
		}
		time.Sleep(time.Second)
		serve(request(t, http.MethodDelete, base+"/api/v1/session", nil, "Cookie", signedOut))
		name, _, _ := strings.Cut(expired, "=")

		for credentials, headers := range map[string][]string{
			"none":                    nil,
			"an empty token":          {"Authorization", "Bearer "},
			"a wrong token":           {"Authorization", "Bearer open barley"},
			"part of the token":       {"Authorization", "Bearer open"},
			"another scheme":          {"Authorization", "Basic " + token},
			"the token as a cookie":   {"Cookie", name + "=" + token},
			"an expired cookie":       {"Cookie", expired},
			"a cookie after sign-out": {"Cookie", signedOut},
			"another host's cookie":   {"Cookie", signIn("http://other.test:9090")},
		} {
			for _, line := range guarded(t) {
				w := serve(request(t, line[0], base+line[1], nil, headers...))
				if w.Code != http.StatusUnauthorized || w.Header().Get("WWW-Authenticate") == "" {
					t.Errorf("%s with %s: got %d, want a challenge", line, credentials, w.Code)
				}
			}
		}

		w := serve(signInRequest(t, base, "open barley"))
		if w.Code != http.StatusUnauthorized || cookieOf(w.Header()) != "" {
			t.Errorf("a sign-in with a wrong token gives %d and the cookie %q", w.Code, cookieOf(w.Header()))
		}
		if !strings.Contains(log.String(), "refused a sign-in") || strings.Contains(log.String(), "open") {
			t.Errorf("the log should tell of the refusal, and hold no token: %s", &log)
		}
	})
}

func TestEveryRouteTakesTheRightCredentials(t *testing.T) {
	t.Parallel()
	locked, open := origintest.Start(t, withToken), origintest.Start(t, nil)
	for _, line := range guarded(t) {
		for credentials, r := range map[string]*http.Request{
			"the token":         request(t, line[0], locked.Admin+line[1], nil, "Authorization", "bearer "+token),
			"a cookie":          request(t, line[0], locked.Admin+line[1], nil, "Cookie", signIn(t, locked), "Origin", locked.Admin),
			"none, as none set": request(t, line[0], open.Admin+line[1], nil),
		} {
			if a := send(r); a.Err != nil || a.Status == http.StatusUnauthorized || a.Status == http.StatusForbidden {
				t.Errorf("%s with %s: got %d and error %v", line, credentials, a.Status, a.Err)
			}
		}
	}
	for _, path := range []string{"/healthz", "/readyz"} {
		origintest.Get(t, locked.Admin+path).Want(t, http.StatusOK)
		send(request(t, http.MethodGet, open.Admin+path, nil, "Host", "probe.test")).Want(t, http.StatusOK)
	}
	wantText(t, locked.Ask(http.MethodGet, "/debug/pprof/goroutine?debug=1"), "goroutine profile")
}

func TestNoRouteServesAnotherSite(t *testing.T) {
	t.Parallel()
	locked, open := origintest.Start(t, withToken), origintest.Start(t, nil)
	cookie := signIn(t, locked)
	for site, headers := range map[string][]string{
		"another site":            {"Sec-Fetch-Site", "cross-site"},
		"another site's frame":    {"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "iframe"},
		"another port":            {"Sec-Fetch-Site", "same-site"},
		"another port, by Origin": {"Origin", open.Public},
		"a sandbox":               {"Origin", "null"},
	} {
		for _, line := range guarded(t) {
			for _, o := range []*origintest.Origin{locked, open} {
				if a := send(request(t, line[0], o.Admin+line[1], nil, append(headers, "Cookie", cookie)...)); a.Status != http.StatusForbidden {
					t.Errorf("%s from %s: got %d, want 403", line, site, a.Status)
				}
			}
		}
		send(signInRequest(t, locked.Admin, token, headers...)).Want(t, http.StatusForbidden)
	}

	rebound := []string{"Host", "localhost.rebound.test:9090", "Sec-Fetch-Site", "same-origin"}
	link := []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}
	for _, line := range guarded(t) {
		send(request(t, line[0], open.Admin+line[1], nil, rebound...)).Want(t, http.StatusForbidden)
		want := http.StatusForbidden
		if line[1] == "/" {
			want = http.StatusOK
		}
		send(request(t, line[0], open.Admin+line[1], nil, link...)).Want(t, want)
	}
	for _, host := range []string{"localhost:9090", "LOCALHOST", "[::1]:9090"} {
		send(request(t, http.MethodGet, open.Admin+"/metrics", nil, "Host", host)).Want(t, http.StatusOK)
	}
}

func TestSignInGivesACookieThatScriptsAndOtherSitesCannotUse(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, withToken)
	wantText(t, origintest.Get(t, o.Admin+"/").Want(t, http.StatusUnauthorized), `name="token"`)

	for _, scheme := range []string{"http", "https"} { // the second as behind a proxy
		r := signInRequest(t, o.Admin, token, "Origin", strings.Replace(o.Admin, "http", scheme, 1))
		c, err := http.ParseSetCookie(send(r).Want(t, http.StatusSeeOther).Header.Get("Set-Cookie"))
		must(t, err)
		if !c.HttpOnly || c.SameSite != http.SameSiteStrictMode || c.MaxAge <= 0 || c.Secure != (scheme == "https") || strings.Contains(c.Value, "sesame") {
			t.Errorf("by %s the cookie is %s", scheme, c)
		}
	}
}
