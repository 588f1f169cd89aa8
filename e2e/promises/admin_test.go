package promises

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"origin/internal/origintest"
)

// methods are in an order in which each leaves the next something to act on.
var methods = []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}

func TestTheReleasedAdminAPIAndMetricsAreServed(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		old := serveViewers(t, released)
		api := describe(t, old)
		read := func(s server) facts { return call(t, s, api, http.MethodGet) }
		change := func(s server) facts { return call(t, s, api, methods[1:]...) }
		wantRead, wantChanged, wantMetrics := read(old), change(old), metricsOf(t, old)

		upgraded := serveViewers(t, current)
		api.facts().requireIn(t, describe(t, upgraded).facts())
		wantRead.awaitIn(t, func() facts { return read(upgraded) })
		wantChanged.requireIn(t, change(upgraded))
		wantMetrics.awaitIn(t, func() facts { return metricsOf(t, upgraded) })
		for _, path := range []string{"/healthz", "/readyz"} {
			upgraded.Ask(http.MethodGet, path).Want(t, old.Ask(http.MethodGet, path).Status)
		}
	})
}

// serveViewers starts a server with enough going on to fill the API's lists.
func serveViewers(t *testing.T, b build) server {
	t.Helper()
	s := newSite(t, "ORIGIN_CACHE_DISKS=[{path: ./a, size: 256MiB}, {path: ./b, size: 256MiB}]").withLibrary(t).serve(t, b)
	s.awaitLibrary()
	s.Ask(http.MethodPost, "/api/v1/warm/film.mkv").Want(t, http.StatusAccepted)
	record(t, s, request{path: "/raw/" + rawKey})
	record(t, s, masterOf("ladder"))
	for _, viewer := range []origintest.Playback{s.Play("film.ts"), s.Play("film.ts")} {
		viewer.Segment(0).Want(t, http.StatusPartialContent)
	}
	s.Settle()
	return s
}

// call sends every operation of the API that has one of some methods, and returns
// the statuses and the fields of the responses.
func call(t *testing.T, s server, api openAPI, methods ...string) facts {
	t.Helper()
	f := facts{}
	for _, method := range methods {
		for _, o := range api.operations(method) {
			keys := []string{""}
			if strings.Contains(o.path, "{key}") {
				keys = []string{"film.ts", "ladder", unplayableKey, "absent.ts"}
			}
			var body []byte
			switch o {
			case operation{http.MethodPut, "/titles/{key}"}:
				keys, body = []string{"uploaded.ts", "film.ts"}, library()["film.ts"]
			case operation{http.MethodPost, "/events"}:
				body = []byte(`{"Records": [{"s3": {"object": {"key": "film.ts"}}}]}`)
			}
			for _, key := range keys {
				called := operation{method, strings.Replace(o.path, "{key}", key, 1)}
				response := send(t, s, called, body)
				f[fmt.Sprintf("%s gives %d", called, response.Status)] = true
				if strings.HasPrefix(response.Header.Get("Content-Type"), "application/json") {
					f.addFields(called.String()+": body", decode[any](t, response.Body))
				}
			}
		}
	}
	return f
}

func send(t *testing.T, s server, o operation, body []byte) origintest.Response {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), o.method, s.Admin+"/api/v1"+o.path, bytes.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	res, err := http.DefaultClient.Do(req)
	if err != nil {
		t.Fatal(err)
	}
	defer res.Body.Close()
	if body, err = io.ReadAll(res.Body); err != nil {
		t.Fatal(err)
	}
	return origintest.Response{Status: res.StatusCode, Header: res.Header, Body: body}
}
