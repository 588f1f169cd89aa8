package archive_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

func TestOddHeadersDoNotKeepAnObjectFromBeingRead(t *testing.T) {
	archivetest.SetCredentials(t)
	b := archivetest.StartBucket(t)
	b.Put("film.ts", []byte("film"))
	a := open(t, archive.Options{URL: b.URL(), Endpoint: b.Endpoint})
	for header, year := range map[string]int{
		"Expires: 0": 0, "Expires: -1": 0, "Expires: 2034-01-01T00:00:00Z": 0,
		`X-Amz-Restore: ongoing-request="false", expiry-date="soon"`: 0, "X-Amz-Tagging: a=1&a=%": 0, "X-Amz-Tagging-Count: none": 0,
		"X-Minio-Source-Mtime: 1700000000": 0, "Last-Modified: ": 1970,
		"Last-Modified: Sunday, 06-Nov-94 08:49:37 GMT": 1994, "Last-Modified: Sun, 06 Nov 1994 08:49:37 +0000": 1994,
	} {
		t.Run(header, func(t *testing.T) {
			b.SetFault(func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
				response := httptest.NewRecorder()
				proper.ServeHTTP(response, r)
				maps.Copy(w.Header(), response.Header())
				name, value, _ := strings.Cut(header, ": ")
				w.Header().Set(name, value)
				w.WriteHeader(response.Code)
				_, _ = response.Body.WriteTo(w)
			})
			obj := a.mustStat(t, "film.ts")
			if a.wantRange(t, obj, []byte("film"), 1, 2); year != 0 && obj.Modified.Year() != year {
				t.Errorf("modified at %v, want %d", obj.Modified, year)
			}
		})
	}
}

func TestALateErrorInJoiningThePartsIsTakenForWhatItIs(t *testing.T) {
	g := startGateway(t)
	late := func(code string) string {
		return fmt.Sprintf("<?xml version=\"1.0\"?>\n  \n<Error><Code>%s</Code></Error>", code)
	}
	for key, c := range map[string]struct {
		body  string
		times int32
		want  error
	}{
		"failing":    {late("InternalError"), 4, nil},
		"busy":       {late("SlowDown"), 1, nil},
		"broken off": {"  \n", 1, nil},
		"taken":      {late("PreconditionFailed"), 1, archive.ErrExists},
	} {
		t.Run(key, func(t *testing.T) {
			var joins atomic.Int32
			endpoint := inFrontOf(t, g, func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
				if r.Method == http.MethodPost && r.URL.Query().Has("uploadId") && joins.Add(1) <= c.times {
					fmt.Fprint(w, c.body)
					return
				}
				proper.ServeHTTP(w, r)
			})
			w := writable{subject: open(t, archive.Options{URL: g.URL(), Endpoint: endpoint, Region: g.Region})}
			content := make([]byte, twoParts)
			if err := w.Put(t.Context(), key, bytes.NewReader(content), archive.PutOptions{}); !errors.Is(err, c.want) {
				t.Fatalf("got %v, want %v", err, c.want)
			}
			if c.want == nil {
				w.wantContent(t, key, content)
			}
		})
	}
}

func TestAColdObjectIsNoFailureOfTheArchive(t *testing.T) {
	archivetest.SetCredentials(t)
	b := archivetest.StartBucket(t)
	b.Put("film.ts", []byte("film"))
	b.SetFault(archivetest.Cold("film.ts"))
	a := open(t, archive.Options{URL: b.URL(), Endpoint: b.Endpoint})
	if _, err := a.read(t.Context(), a.mustStat(t, "film.ts"), 0, 1); !errors.Is(err, archive.ErrCold) {
		t.Errorf("got %v, want ErrCold", err)
	}
	a.wantMetric(t, 1, "origin_archive_requests_total", "read")
	a.wantMetric(t, 0, "origin_archive_errors_total")
}
