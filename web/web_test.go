package web

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"
)

func get(t *testing.T, h http.Handler, path, etag string) *httptest.ResponseRecorder {
	t.Helper()
	r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil)
	r.Header.Set("If-None-Match", etag)
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

func TestFilesHaveTheirTypeAndThePolicy(t *testing.T) {
	for path, want := range map[string]string{
		"/":             "text/html",
		"/css/base.css": "text/css",
		"/main.js":      "text/javascript",
		hlsModule:       "text/javascript",
	} {
		w := get(t, Handler(), path, "")
		if got := w.Header().Get("Content-Type"); w.Code != http.StatusOK || !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %d %s, want 200 %s", path, w.Code, got, want)
		}
		if w.Header().Get("Content-Security-Policy") != policy {
			t.Errorf("%s has no policy", path)
		}
	}
}

func TestOnlyFilesAreServed(t *testing.T) {
	for _, path := range []string{"/absent.js", "/vendor", "/vendor/", "/../web.go"} {
		if w := get(t, Handler(), path, ""); w.Code != http.StatusNotFound {
			t.Errorf("%s: got %d, want 404", path, w.Code)
		}
	}
}

func TestBrowserPicksUpHLSOnceItIsBuiltIn(t *testing.T) {
	without := handler(fstest.MapFS{})
	with := handler(fstest.MapFS{"static" + hlsModule: {Data: []byte("real")}})

	first := get(t, without, hlsModule, "")
	if first.Body.String() != noHLS {
		t.Fatalf("without hls.js: got %q, want %q", first.Body, noHLS)
	}
	etag := first.Header().Get("ETag")
	if w := get(t, without, hlsModule, etag); w.Code != http.StatusNotModified {
		t.Errorf("same build: got %d, want 304", w.Code)
	}
	if w := get(t, with, hlsModule, etag); w.Body.String() != "real" {
		t.Errorf("new build: got %d %q, want the real module", w.Code, w.Body)
	}
}
