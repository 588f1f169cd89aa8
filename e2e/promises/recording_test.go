package promises

import (
	"bytes"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"origin/internal/origintest"
)

// request is a GET on the public listener. The path has the query too.
type request struct{ path, byteRange string }

func (r request) send(t *testing.T, s server) origintest.Response {
	if r.byteRange == "" {
		return origintest.Get(t, s.Public+r.path)
	}
	return origintest.Get(t, s.Public+r.path, "Range", r.byteRange)
}

type exchange struct {
	request
	response origintest.Response
}

// recording is what a server sent, in order.
type recording []exchange

var uriAttribute = regexp.MustCompile(`URI="([^"]+)"`)

// record fetches a URL and, if it is a playlist, all that it leads to.
func record(t *testing.T, s server, r request) recording {
	t.Helper()
	status := http.StatusOK
	if r.byteRange != "" {
		status = http.StatusPartialContent
	}
	response := r.send(t, s).Want(t, status)
	all := recording{{r, response}}
	if bytes.HasPrefix(response.Body, []byte("#EXTM3U")) {
		for _, child := range linksOf(t, r.path, string(response.Body)) {
			all = append(all, record(t, s, child)...)
		}
	}
	return all
}

func linksOf(t *testing.T, path, playlist string) (links []request) {
	t.Helper()
	base, err := url.Parse(path)
	if err != nil {
		t.Fatal(err)
	}
	add := func(uri, byteRange string) {
		target, err := base.Parse(uri)
		if err != nil {
			t.Fatal(err)
		}
		links = append(links, request{target.RequestURI(), byteRange})
	}
	var byteRange string
	var offset, size int64
	for line := range strings.SplitSeq(playlist, "\n") {
		if span, ok := strings.CutPrefix(line, "#EXT-X-BYTERANGE:"); ok {
			offset += size
			_, _ = fmt.Sscanf(span, "%d@%d", &size, &offset) // the offset is optional
			byteRange = fmt.Sprintf("bytes=%d-%d", offset, offset+size-1)
		} else if uri := uriAttribute.FindStringSubmatch(line); uri != nil {
			add(uri[1], "")
		} else if line != "" && line[0] != '#' {
			add(line, byteRange)
			byteRange = ""
		}
	}
	return links
}

// mayDiffer matches what a multivariant playlist makes anew for each viewing, and the
// names of its tracks, which are for people to read.
var mayDiffer = regexp.MustCompile(`([?&](?:v|token)=)[^&"\s]+|(NAME=)"[^"]*"`)

// replay sends the same requests to another server, and requires the same responses.
func (all recording) replay(t *testing.T, s server) {
	t.Helper()
	for _, e := range all {
		got, want := e.send(t, s), e.response
		if strings.Contains(e.path, "/master.m3u8") {
			got.Body, want.Body = mayDiffer.ReplaceAll(got.Body, []byte("$1$2")), mayDiffer.ReplaceAll(want.Body, []byte("$1$2"))
		} else if got.Status == want.Status && got.Header.Get("ETag") != want.Header.Get("ETag") {
			t.Errorf("%s: the ETag is %s, and was %s", e.path, got.Header.Get("ETag"), want.Header.Get("ETag"))
		}
		switch {
		case got.Err != nil || got.Status != want.Status:
			t.Errorf("%s %s: got %d %.100q, %v; want status %d", e.path, e.byteRange, got.Status, got.Body, got.Err, want.Status)
		case got.Header.Get("Content-Type") != want.Header.Get("Content-Type"):
			t.Errorf("%s: the Content-Type is %s, and was %s", e.path, got.Header.Get("Content-Type"), want.Header.Get("Content-Type"))
		case bytes.Equal(got.Body, want.Body):
		case strings.Contains(e.path, ".m3u8"):
			t.Errorf("%s: got\n%s\nwant\n%s", e.path, got.Body, want.Body)
		default:
			t.Errorf("%s %s: its %d bytes differ from the %d recorded", e.path, e.byteRange, len(got.Body), len(want.Body))
		}
	}
}

// versioned returns the exchanges whose URLs hold a version: all but the multivariant playlists.
func (all recording) versioned() recording {
	return slices.DeleteFunc(slices.Clone(all), func(e exchange) bool { return strings.Contains(e.path, "/master.m3u8") })
}

// requireKinds ends the test unless some request's path matches each pattern.
func (all recording) requireKinds(t *testing.T, patterns ...string) {
	t.Helper()
	var paths strings.Builder
	for _, e := range all {
		fmt.Fprintln(&paths, e.path)
	}
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(paths.String()) {
			t.Fatalf("none of %d recorded URLs matches %s", len(all), pattern)
		}
	}
}

func escape(key string) string { return (&url.URL{Path: key}).EscapedPath() }

func masterOf(key string) request { return request{path: "/hls/" + escape(key) + "/master.m3u8"} }
