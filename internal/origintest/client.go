package origintest

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"origin/internal/server"
)

var client = &http.Client{Transport: &http.Transport{DisableCompression: true}, Timeout: time.Minute}

// Response is a response that has been read to its end, or until it broke.
type Response struct {
	Status int
	Header http.Header
	Body   []byte
	Err    error
}

// Do sends a request with headers given as names and values in turn. It is
// safe to call from any goroutine.
func Do(t testing.TB, method, url string, headers ...string) Response {
	t.Helper()
	return Send(t, method, url, "", headers...)
}

// Send is Do with a body.
func Send(t testing.TB, method, url, content string, headers ...string) Response {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(content))
	if err != nil {
		return Response{Err: err}
	}
	for i := 0; i < len(headers); i += 2 {
		req.Header.Add(headers[i], headers[i+1])
	}
	res, err := client.Do(req)
	if err != nil {
		return Response{Err: err}
	}
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	return Response{Status: res.StatusCode, Header: res.Header, Body: body, Err: err}
}

// Get is Do with GET.
func Get(t testing.TB, url string, headers ...string) Response {
	t.Helper()
	return Do(t, http.MethodGet, url, headers...)
}

// Want ends the test unless the response is whole and has this status.
func (a Response) Want(t testing.TB, status int) Response {
	t.Helper()
	if a.Err != nil || a.Status != status {
		t.Fatalf("got status %d, error %v and body %.200q; want status %d", a.Status, a.Err, a.Body, status)
	}
	return a
}

// Eventually waits until a condition holds, and ends the test if it never does.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	deadline := time.Now().Add(time.Minute)
	// The pauses grow, or a long wait would keep a core busy with looking.
	for pause := 10 * time.Millisecond; !holds(); pause = min(pause*3/2, 250*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(pause)
	}
}

// MasterURL returns the URL of a title's multivariant playlist.
func (o *Origin) MasterURL(key string) string { return o.Public + server.MasterPath(key) }

// Playback is what a player knows once it has read a title's playlists.
type Playback struct {
	PlaylistURL, StreamURL string
	Segments               []string // as values of Range

	t testing.TB
}

// Play reads a title's playlists as a player does.
func (o *Origin) Play(key string) Playback {
	o.t.Helper()
	return o.PlayURL(o.MasterURL(key))
}

// PlayURL is Play for the URL of a multivariant playlist.
func (o *Origin) PlayURL(master string) Playback {
	o.t.Helper()
	p := Playback{t: o.t}
	p.PlaylistURL, _ = o.follow(master)
	var lines []string
	p.StreamURL, lines = o.follow(p.PlaylistURL)
	var offset int64
	for _, line := range lines {
		if span, ok := strings.CutPrefix(line, "#EXT-X-BYTERANGE:"); ok {
			var size int64
			_, _ = fmt.Sscanf(span, "%d@%d", &size, &offset) // the offset is optional
			p.Segments = append(p.Segments, fmt.Sprintf("bytes=%d-%d", offset, offset+size-1))
			offset += size
		}
	}
	return p
}

// follow returns a playlist's first URI, resolved, and all its lines.
func (o *Origin) follow(playlist string) (string, []string) {
	o.t.Helper()
	lines := strings.Split(string(Get(o.t, playlist).Want(o.t, http.StatusOK).Body), "\n")
	base, _ := url.Parse(playlist) // it has just been fetched
	for _, line := range lines {
		if child, err := base.Parse(line); err == nil && line != "" && line[0] != '#' {
			return child.String(), lines
		}
	}
	o.t.Fatalf("%s names nothing: %q", playlist, lines)
	return "", nil
}

// Segment asks for the nth segment.
func (p Playback) Segment(n int) Response {
	p.t.Helper()
	return Get(p.t, p.StreamURL, "Range", p.Segments[n])
}

// All returns every segment, asked for one by one.
func (p Playback) All() []byte {
	p.t.Helper()
	var all []byte
	for n := range p.Segments {
		all = append(all, p.Segment(n).Want(p.t, http.StatusPartialContent).Body...)
	}
	return all
}

// Ask sends a request to the admin listener, with its token.
func (o *Origin) Ask(method, path string) Response {
	o.t.Helper()
	return Do(o.t, method, o.Admin+path, "Authorization", "Bearer "+o.Config.Admin.Token)
}

// Title is an entry of /api/v1/titles.
type Title struct {
	Key, State, Error, Version     string
	Warnings, Renditions, Sidecars []string
}

// Titles returns the first page of the catalogue, by key.
func (o *Origin) Titles() map[string]Title {
	o.t.Helper()
	var page struct{ Titles []Title }
	if err := json.Unmarshal(o.Ask(http.MethodGet, "/api/v1/titles").Want(o.t, http.StatusOK).Body, &page); err != nil {
		o.t.Fatal(err)
	}
	titles := map[string]Title{}
	for _, title := range page.Titles {
		titles[title.Key] = title
	}
	return titles
}

// Await waits until a title is listed in a state, and returns it.
func (o *Origin) Await(key, state string) (title Title) {
	o.t.Helper()
	Eventually(o.t, key+" is "+state, func() bool {
		title = o.Titles()[key]
		return title.State == state
	})
	return title
}

// Metric returns the sum of the series whose name and labels start with prefix.
func (o *Origin) Metric(prefix string) (sum float64) {
	o.t.Helper()
	for line := range strings.Lines(string(o.Ask(http.MethodGet, "/metrics").Want(o.t, http.StatusOK).Body)) {
		if strings.HasPrefix(line, prefix) {
			value, _ := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndexByte(line, ' '):]), 64)
			sum += value
		}
	}
	return sum
}

// Settle waits until every fetched run has been offered to the disk.
func (o *Origin) Settle() {
	o.t.Helper()
	Eventually(o.t, "no fetch is under way", func() bool { return o.Metric("origin_fetches_active") == 0 })
}
