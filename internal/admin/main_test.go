package admin_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/go-chi/chi/v5"

	"origin/internal/admin"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

// client follows no redirect, and keeps no connection that a shutdown would wait for.
var client = &http.Client{
	Transport:     &http.Transport{DisableKeepAlives: true, ExpectContinueTimeout: time.Minute},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// film returns a title of five segments of 6 s and about 150 kB.
func film(seed uint64) []byte {
	return mediatest.Film(mediatest.Options{Seed: seed, Duration: 30 * time.Second, Bitrate: 200_000, GOP: 2 * time.Second})
}

// request takes headers as names and values in turn.
func request(t *testing.T, method, url string, body io.Reader, headers ...string) *http.Request {
	t.Helper()
	r, err := http.NewRequestWithContext(t.Context(), method, url, body)
	must(t, err)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	if host := r.Header.Get("Host"); host != "" {
		r.Host = host
	}
	return r
}

func send(r *http.Request) origintest.Response {
	res, err := client.Do(r)
	if err != nil {
		return origintest.Response{Err: err}
	}
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	return origintest.Response{Status: res.StatusCode, Header: res.Header, Body: body, Err: err}
}

func titleURL(o *origintest.Origin, key string) string {
	return o.Admin + "/api/v1/titles/" + url.PathEscape(key)
}

// add uploads a title, and waits until it is ready.
func add(t *testing.T, o *origintest.Origin, key string, content []byte) {
	t.Helper()
	send(request(t, http.MethodPut, titleURL(o, key), bytes.NewReader(content))).Want(t, http.StatusCreated)
	o.Await(key, "ready")
}

func getJSON[T any](t *testing.T, url string) (v T) {
	t.Helper()
	must(t, json.Unmarshal(origintest.Get(t, url).Want(t, http.StatusOK).Body, &v))
	return v
}

// routes returns every route of the real router, as "METHOD /pattern".
func routes(t *testing.T) (all []string) {
	t.Helper()
	note := func(method, pattern string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		all = append(all, method+" "+pattern)
		return nil
	}
	must(t, chi.Walk(admin.Handler(admin.Options{}).(chi.Routes), note))
	return all
}

func wantText(t *testing.T, a origintest.Response, text string) {
	t.Helper()
	if !strings.Contains(string(a.Body), text) {
		t.Errorf("the answer lacks %q: %s", text, a.Body)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
