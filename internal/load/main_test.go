package load_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"origin/internal/load"
)

const host = "http://films.test"

// A site is a server in memory. Its film is ten segments of 6 s, each ten bytes
// of film.ts.
type site struct {
	files map[string]string
	// before may delay a request, or answer it and return true.
	before func(http.ResponseWriter, *http.Request) bool

	began time.Time
	mu    sync.Mutex
	log   []string
}

func newSite() *site {
	return &site{began: time.Now(), files: map[string]string{
		"/master.m3u8": "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nfilm.m3u8\n",
		"/film.m3u8":   mediaPlaylist(strings.Repeat("#EXTINF:6,\n#EXT-X-BYTERANGE:10\nfilm.ts\n", 10)),
		"/film.ts":     strings.Repeat("0123456789", 10),
	}}
}

func mediaPlaylist(segments string) string {
	return "#EXTM3U\n#EXT-X-TARGETDURATION:6\n" + segments + "#EXT-X-ENDLIST\n"
}

func (s *site) RoundTrip(r *http.Request) (*http.Response, error) {
	s.mu.Lock()
	s.log = append(s.log, strings.TrimSpace(fmt.Sprintln(time.Since(s.began), r.URL.RequestURI(), r.Header.Get("Range"))))
	s.mu.Unlock()

	w := httptest.NewRecorder()
	if s.before == nil || !s.before(w, r) {
		if content, ok := s.files[r.URL.Path]; ok {
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
		} else {
			http.NotFound(w, r)
		}
	}
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	resp := w.Result()
	resp.Request = r
	resp.Body = io.NopCloser(struct{ io.Reader }{resp.Body}) // without WriteTo, like a real body
	return resp, nil
}

// delay makes each request take as long as the function says.
func (s *site) delay(of func(*http.Request) time.Duration) {
	s.before = func(_ http.ResponseWriter, r *http.Request) bool {
		select {
		case <-time.After(of(r)):
		case <-r.Context().Done():
		}
		return false
	}
}

// options describe one viewer, who has time to finish the film.
func (s *site) options() load.Options {
	return load.Options{
		URLs: []string{host + "/master.m3u8"}, Viewers: 1, Duration: 100 * time.Second, Buffer: 30 * time.Second,
		Transport: func() http.RoundTripper { return s },
	}
}

func run(t *testing.T, o load.Options) load.Report {
	t.Helper()
	r, err := load.Run(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (s *site) wantLog(t *testing.T, want ...string) {
	t.Helper()
	if got, want := strings.Join(s.log, "\n"), strings.Join(want, "\n"); got != want {
		t.Errorf("the requests were:\n%s\nwant:\n%s", got, want)
	}
}

// isSegment reports whether r asks for the film's nth segment.
func isSegment(r *http.Request, n int) bool {
	return r.Header.Get("Range") == fmt.Sprintf("bytes=%d-%d", n*10, n*10+9)
}
