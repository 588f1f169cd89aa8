package server

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"path"
	"strconv"
	"strings"
	"testing"
	"time"

	"origin/internal/manifest"
	"origin/internal/token"
)

var testKeys = token.Keys{"a secret"}

// enter returns the grant of a request, or nil if the gate refuses it.
func enter(g *gate, u *url.URL, at time.Time) (given *grant) {
	pathTokens(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_ = guard(func(w *response, _ *http.Request) error {
			given = &w.grant
			return nil
		})(&response{rules: &rules{gate: g}, start: at}, r)
	})).ServeHTTP(httptest.NewRecorder(), &http.Request{URL: u})
	return given
}

func TestBehindACDNViewersShareTheirSegmentURLs(t *testing.T) {
	g, now := newGate(Rules{Keys: testKeys}, nil, true), time.Now()
	queries := map[string]bool{}
	for _, customer := range []string{"a", "b"} {
		text := testKeys.Issue(token.Grant{Scope: token.Play, Prefix: "films/", Customer: customer, Expires: now.Add(time.Minute)})
		entry := &url.URL{Path: BelowToken(text, DASH.Path("films/a"))}
		viewer := enter(g, entry, now)
		viewer.startViewing(time.Hour, manifest.Clip{})
		segment, err := entry.Parse(viewer.folder("films/a") + "v/0_m1_s1.m4s" + viewer.segmentQuery("ID"+customer))
		if err != nil || segment.Path != "/hls/films/a/v/0_m1_s1.m4s" {
			t.Fatalf("got %v and %v", segment, err)
		}
		queries[segment.RawQuery] = true

		shared := enter(g, segment, viewer.viewing.Expires)
		f := fields{cacheControl: cacheForever}
		shared.limitCaching(&f)
		age, err := strconv.Atoi(strings.TrimSuffix(strings.TrimPrefix(f[cacheControl], "public, max-age="), ", immutable"))
		if lasts := time.Duration(age) * time.Second; err != nil || lasts < 5*time.Hour || now.Add(lasts).After(shared.Expires) {
			t.Errorf("a segment whose token ends at %v is %q", shared.Expires, f[cacheControl])
		}
	}
	if len(queries) != 1 {
		t.Errorf("the segments have the queries %v", queries)
	}
}

func TestOnlyTheTokenOfNewViewersIsShared(t *testing.T) {
	const key, segment = "film.ts", "/hls/film.ts/v/0_m1_s1.m4s"
	g, now := newGate(Rules{Keys: testKeys}, nil, true), time.Now()
	viewing := token.Grant{Scope: token.Viewing, Key: key, Expires: now.Add(2*time.Hour + viewingSlack)}
	preview, earlier := viewing, viewing
	preview.Preview.End, earlier.Expires = time.Minute, viewing.Expires.Add(-token.SharingPeriod)
	query := func(given token.Grant) string { return segment + "?token=" + testKeys.Issue(given) }
	for target, want := range map[string]bool{
		query(viewing.Shared()): true, query(viewing): false, query(preview.Shared()): false, query(earlier.Shared()): false,
		BelowToken("x", query(viewing.Shared())): false,
	} {
		u, _ := url.Parse(target)
		if got := enter(g, u, now).isShared(time.Hour); got != want {
			t.Errorf("%s is shared: %t", target, got)
		}
	}
}

func FuzzPathsStayBelowTheirPrefix(f *testing.F) {
	now := time.Now()
	g := newGate(Rules{Keys: testKeys, Public: []string{"films/free/"}}, nil, false)
	text := testKeys.Issue(token.Grant{Scope: token.Download, Prefix: "films/", Expires: now.Add(time.Hour)})
	for _, seed := range []string{"/raw/films/a", "/raw/films/%2e%2e/b", "/hls/films/a/v/0.ts", "/t/x/dash/films/free/manifest.mpd", "/raw/films2/a"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, target string) {
		for target, folder := range map[string]string{target: "films/free/", BelowToken(text, target): "films/"} {
			u, err := url.ParseRequestURI(target)
			if err != nil {
				continue
			}
			if given := enter(g, u, now); given != nil && !strings.HasPrefix(path.Clean(given.key)+"/", folder) {
				t.Errorf("%q opens %q", target, given.key)
			}
		}
	})
}
