package node_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/origintest"
)

// eachContent runs a test on a stream and on a raw object.
func eachContent(t *testing.T, test func(t *testing.T, url string, want []byte), settings ...func(*config.Config)) {
	t.Helper()
	o, bucket, want := withFilm(t, settings...)
	object := noise(1, 2<<20+12345)
	bucket.Put("object.zip", object)
	stream := o.Play("film.ts").StreamURL
	t.Run("stream", func(t *testing.T) { test(t, stream, want) })
	t.Run("raw", func(t *testing.T) { test(t, o.Public+"/raw/object.zip", object) })
}

func TestAnyRangeGivesItsBytes(t *testing.T) {
	t.Parallel()
	test := func(t *testing.T, url string, want []byte) {
		t.Helper()
		size := len(want)
		position := rapid.IntRange(0, size-1)
		for seed := range 16 {
			first, last := position.Example(seed), size-1-position.Example(seed+100)
			first, last = min(first, last), max(first, last)
			header := fmt.Sprintf("bytes=%d-%d", first, last)
			switch seed % 4 {
			case 1:
				header, last = fmt.Sprintf("bytes=%d-", first), size-1
			case 2:
				header, last = fmt.Sprintf("bytes=-%d", size-first), size-1
			}
			a := get(t, url, "Range", header).Want(t, http.StatusPartialContent)
			sameBytes(t, a.Body, want[first:last+1])
			if got := a.Header.Get("Content-Range"); got != fmt.Sprintf("bytes %d-%d/%d", first, last, size) {
				t.Fatalf("%s gives Content-Range %s", header, got)
			}
		}
	}
	eachContent(t, test)
	eachContent(t, test, noDisk)
}

func TestConditionsAndMethods(t *testing.T) {
	t.Parallel()
	eachContent(t, func(t *testing.T, url string, want []byte) {
		t.Helper()
		head := do(t, http.MethodHead, url).Want(t, http.StatusOK).Header
		etag, size := head.Get("ETag"), strconv.Itoa(len(want))
		if head.Get("Content-Length") != size || head.Get("Accept-Ranges") != "bytes" || !strings.HasPrefix(etag, `"`) {
			t.Errorf("HEAD gives %v", head)
		}
		for _, c := range []struct {
			method  string
			headers []string
			status  int
		}{
			{"GET", nil, 200},
			{"GET", []string{"If-None-Match", `"x", W/` + etag}, 304},
			{"GET", []string{"If-None-Match", `"x"`, "Range", "bytes=0-0"}, 206},
			{"GET", []string{"If-Match", "W/" + etag}, 412},
			{"GET", []string{"If-Match", etag, "Range", "bytes=0-0"}, 206},
			{"GET", []string{"If-Range", etag, "Range", "bytes=0-0"}, 206},
			{"GET", []string{"If-Range", "W/" + etag, "Range", "bytes=0-0"}, 200},
			{"GET", []string{"If-Range", `"x"`, "Range", "bytes=" + size + "-"}, 200},
			{"GET", []string{"Range", "bytes=" + size + "-"}, 416},
			{"OPTIONS", []string{"Origin", "https://example.org", "Access-Control-Request-Method", "GET"}, 204},
			{"POST", nil, 405},
		} {
			a := do(t, c.method, url, c.headers...).Want(t, c.status)
			if a.Header.Get("Access-Control-Allow-Origin") != "*" {
				t.Errorf("%v has no CORS header", c)
			}
			if len(a.Body) > 0 && a.Header.Get("Content-Length") != strconv.Itoa(len(a.Body)) {
				t.Errorf("%v has Content-Length %q", c, a.Header.Get("Content-Length"))
			}
			if c.status >= 400 && a.Header.Get("Cache-Control") != "no-store" {
				t.Errorf("%v may be cached", c)
			}
			if c.status == 416 && a.Header.Get("Content-Range") != "bytes */"+size {
				t.Errorf("the 416 has Content-Range %q", a.Header.Get("Content-Range"))
			}
		}
	})
}

func TestSeveralRangesComeAsParts(t *testing.T) {
	t.Parallel()
	eachContent(t, func(t *testing.T, url string, want []byte) {
		t.Helper()
		a := get(t, url, "Range", "bytes=5-9,-3").Want(t, http.StatusPartialContent)
		_, params, err := mime.ParseMediaType(a.Header.Get("Content-Type"))
		must(t, err)
		parts := multipart.NewReader(bytes.NewReader(a.Body), params["boundary"])
		for _, piece := range [][]byte{want[5:10], want[len(want)-3:]} {
			part, err := parts.NextPart()
			must(t, err)
			got, err := io.ReadAll(part)
			must(t, err)
			sameBytes(t, got, piece)
		}
	})
}

func TestRawObjectsHaveDatesAndHarmlessTypes(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, nil)
	o.Put("empty.txt", nil)
	o.Put("page.html", []byte("<script>alert(1)</script>"))
	sameBytes(t, get(t, o.Public+"/raw/empty.txt").Want(t, http.StatusOK).Body, nil)
	url := o.Public + "/raw/page.html"
	h := get(t, url).Want(t, http.StatusOK).Header
	if h.Get("Content-Type") != "application/octet-stream" || h.Get("X-Content-Type-Options") != "nosniff" {
		t.Errorf("a page is served with %v", h)
	}
	past := time.Unix(1e9, 0).UTC().Format(http.TimeFormat)
	get(t, url, "If-Modified-Since", h.Get("Last-Modified")).Want(t, http.StatusNotModified)
	get(t, url, "If-Modified-Since", past).Want(t, http.StatusOK)
	get(t, url, "If-Unmodified-Since", past).Want(t, http.StatusPreconditionFailed)
	get(t, url, "If-Range", h.Get("Last-Modified"), "Range", "bytes=0-1").Want(t, http.StatusPartialContent)
	get(t, url, "If-Range", past, "Range", "bytes=0-1").Want(t, http.StatusOK)
}

func TestPlaylistsAreGzippedOnRequest(t *testing.T) {
	t.Parallel()
	o, _, _ := withFilm(t)
	url := o.Play("film.ts").PlaylistURL
	plain, zipped := get(t, url), get(t, url, "Accept-Encoding", "gzip")
	z, err := gzip.NewReader(bytes.NewReader(zipped.Body))
	must(t, err)
	unzipped, err := io.ReadAll(z)
	must(t, err)
	sameBytes(t, unzipped, plain.Body)
	if zipped.Header.Get("Content-Encoding") != "gzip" || plain.Header.Get("Vary") != "Accept-Encoding" ||
		zipped.Header.Get("ETag") == plain.Header.Get("ETag") {
		t.Errorf("plain has %v, gzipped %v", plain.Header, zipped.Header)
	}
}

func TestAFailureInMidBodyAbortsTheConnection(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t)
	p := o.Play("film.ts")
	p.Segment(0).Want(t, http.StatusPartialContent)
	bucket.SetFault(archivetest.Refuse(http.StatusForbidden, "AccessDenied"))
	a := get(t, p.StreamURL)
	if a.Err == nil || !bytes.HasPrefix(want, a.Body) {
		t.Errorf("got status %d and %d bytes with error %v; want a true prefix and an error", a.Status, len(a.Body), a.Err)
	}
}

func TestShutdownLetsAnswersFinish(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t)
	url := o.Play("film.ts").StreamURL
	release := make(chan struct{})
	bucket.SetFault(archivetest.OnReads(archivetest.StallAfter(1000, release)))
	answer := make(chan origintest.Response)
	go func() { answer <- get(t, url) }()
	eventually(t, "the request has reached the server", func() bool { return o.Metric("origin_viewings_total") > 0 })

	go o.Stop()
	eventually(t, "it is not ready", func() bool { return get(t, o.Admin+"/readyz").Status == http.StatusServiceUnavailable })
	close(release)
	sameBytes(t, (<-answer).Want(t, http.StatusOK).Body, want)
}
