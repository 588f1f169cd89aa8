package archive_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

const (
	filmSize = 100_000
	// brief is for a timeout that a test waits out.
	brief = 250 * time.Millisecond
)

// A stage is an archive on a scripted bucket that holds one film.
type stage struct {
	subject

	bucket  *archivetest.Bucket
	film    archive.Object
	content []byte
}

func newStage(t *testing.T, o archive.Options) stage {
	t.Helper()
	archivetest.SetCredentials(t)
	s := stage{bucket: archivetest.StartBucket(t), content: noise(1, filmSize)}
	s.bucket.Put("film.ts", s.content)
	o.URL, o.Endpoint = s.bucket.URL(), s.bucket.Endpoint
	s.subject = open(t, o)
	s.film = s.mustStat(t, "film.ts")
	s.bucket.ResetCounts()
	return s
}

// wantReads checks that the bucket got only pinned reads, at these offsets.
func (s stage) wantReads(t *testing.T, offsets ...int64) {
	t.Helper()
	var got []int64
	for _, r := range s.bucket.Requests() {
		got = append(got, r.Offset)
		if !r.IsRead() || r.Header.Get("If-Match") != `"`+s.film.ETag+`"` {
			t.Errorf("not a pinned read: %+v", r)
		}
	}
	if !slices.Equal(got, offsets) {
		t.Errorf("reads at %v, want %v", got, offsets)
	}
}

func TestReadRecovers(t *testing.T) {
	type faults = []archivetest.Fault
	slowDown := archivetest.Refuse(http.StatusServiceUnavailable, "SlowDown")
	for name, c := range map[string]struct {
		options archive.Options
		script  faults
		offsets []int64
		cause   string
	}{
		"from nothing, in one request": {offsets: []int64{1000}, cause: "unavailable"},
		"from refusals": {
			script:  faults{slowDown, archivetest.Refuse(http.StatusTooManyRequests, "Busy"), slowDown},
			offsets: []int64{1000, 1000, 1000, 1000}, cause: "unavailable",
		},
		"from a late first byte": {
			options: archive.Options{FirstByteTimeout: brief}, script: faults{archivetest.Hang},
			offsets: []int64{1000, 1000}, cause: "timeout",
		},
		"from a stalled body, at its offset": {
			options: archive.Options{ProgressTimeout: brief}, script: faults{archivetest.StallAfter(500, nil)},
			offsets: []int64{1000, 1500}, cause: "timeout",
		},
		"from more breaks than it has attempts": {
			script:  slices.Repeat(faults{archivetest.CutAfter(100)}, 6),
			offsets: []int64{1000, 1100, 1200, 1300, 1400, 1500, 1600}, cause: "unavailable",
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStage(t, c.options)
			s.bucket.Script(c.script...)
			s.wantRange(t, s.film, s.content, 1000, 50_000)
			s.wantReads(t, c.offsets...)
			s.wantMetric(t, 50_000, "origin_archive_bytes_total")
			s.wantMetric(t, float64(len(c.script)), "origin_archive_errors_total", "read", c.cause)
		})
	}
}

func TestReadGivesUp(t *testing.T) {
	for name, c := range map[string]struct {
		fault    archivetest.Fault
		requests int
		text     string
	}{
		"on a failing bucket":         {archivetest.Refuse(http.StatusInternalServerError, "InternalError"), 4, "after 4 attempts"},
		"on bodies that never start":  {archivetest.CutAfter(0), 4, "mid-body"},
		"at once when denied":         {archivetest.Refuse(http.StatusForbidden, "AccessDenied"), 1, "s3:GetObject"},
		"at once on cold storage":     {archivetest.Refuse(http.StatusForbidden, "InvalidObjectState"), 1, "restore"},
		"at once if Range is ignored": {archivetest.Ignore("Range"), 1, "must honour Range"},
		"at once on another range": {func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
			r.Header.Set("Range", "bytes=0-99")
			proper.ServeHTTP(w, r)
		}, 1, "must honour Range"},
		"at once on a redirect": {func(w http.ResponseWriter, r *http.Request, _ http.Handler) {
			http.Redirect(w, r, "/films/elsewhere.ts", http.StatusFound)
		}, 1, "302"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStage(t, archive.Options{})
			s.bucket.SetFault(c.fault)
			got, err := s.read(t.Context(), s.film, 100, 100)
			wantFailure(t, err, c.text)
			if len(got) > 0 {
				t.Errorf("got %d bytes", len(got))
			}
			s.wantReads(t, slices.Repeat([]int64{100}, c.requests)...)
		})
	}
}

func TestStatSurvivesHangUps(t *testing.T) {
	s := newStage(t, archive.Options{})
	s.bucket.Script(archivetest.HangUp, archivetest.HangUp, archivetest.HangUp)
	if obj := s.mustStat(t, "film.ts"); obj != s.film {
		t.Errorf("got %+v, want %+v", obj, s.film)
	}
}

func TestWholeObjectNeedsNoRangeSupport(t *testing.T) {
	s := newStage(t, archive.Options{})
	s.bucket.SetFault(archivetest.Ignore("Range"))
	s.wantRange(t, s.film, s.content, 0, filmSize)
}

func TestResumingNeverJoinsTwoVersions(t *testing.T) {
	for name, resumption := range map[string]archivetest.Fault{
		"If-Match is honoured": archivetest.Behave,
		"If-Match is ignored":  archivetest.Ignore("If-Match"),
	} {
		t.Run(name, func(t *testing.T) {
			s := newStage(t, archive.Options{})
			s.bucket.Script(archivetest.CutAfter(500), resumption)
			r, err := s.Read(t.Context(), s.film, 0, filmSize)
			must(t, err)
			defer r.Close()

			s.bucket.Put("film.ts", noise(2, filmSize))
			if got, err := io.ReadAll(r); !bytes.Equal(got, s.content[:500]) || !errors.Is(err, archive.ErrChanged) {
				t.Errorf("got %d bytes and %v, want 500 old ones and ErrChanged", len(got), err)
			}
			s.wantReads(t, 0, 500)
		})
	}
}

func TestCancellingEndsAWait(t *testing.T) {
	for name, fault := range map[string]archivetest.Fault{
		"for the first byte": archivetest.Hang,
		"in mid-body":        archivetest.StallAfter(500, nil),
	} {
		t.Run(name, func(t *testing.T) {
			s := newStage(t, archive.Options{FirstByteTimeout: time.Hour, ProgressTimeout: time.Hour})
			s.bucket.SetFault(fault)
			ctx, cancel := context.WithTimeout(t.Context(), brief)
			defer cancel()
			if _, err := s.read(ctx, s.film, 0, filmSize); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("got %v, want the context's error", err)
			}
			s.wantMetric(t, 0, "origin_archive_errors_total")
		})
	}
}

func TestListingResumesAfterItsLastKey(t *testing.T) {
	s := newStage(t, archive.Options{ProgressTimeout: brief})
	keys := []string{"a +.ts", "b %.ts", "c é.ts", "d.ts", "film.ts"}
	for _, key := range append([]string{"a/", "b//odd.ts", "c/../odd.ts"}, keys...) {
		s.bucket.Put(key, nil)
	}
	s.bucket.SetPageSize(2)
	s.bucket.Script(
		archivetest.Behave, archivetest.CutAfter(150),
		archivetest.Behave, archivetest.StallAfter(150, nil),
		archivetest.Behave, archivetest.Refuse(http.StatusServiceUnavailable, "SlowDown"),
	)
	s.wantKeys(t, keys...)
	s.wantMetric(t, 4+3, "origin_archive_requests_total", "list")
}

func TestOtherWebServerIsAnOutage(t *testing.T) {
	for name, status := range map[string]int{"welcome page": http.StatusOK, "404 page": http.StatusNotFound} {
		t.Run(name, func(t *testing.T) {
			s := newStage(t, archive.Options{})
			s.bucket.SetFault(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
				w.WriteHeader(status)
				_, _ = io.WriteString(w, "<html><body>Hello</body></html>")
			})
			s.wantOutage(t, "archive.endpoint")
		})
	}
}

func TestOpensWhileTheServerIsDown(t *testing.T) {
	archivetest.SetCredentials(t)
	server := httptest.NewServer(http.NotFoundHandler())
	server.Close()
	open(t, archive.Options{URL: "s3://films", Endpoint: server.URL}).wantOutage(t, "is up")
}

func TestConnectTimeoutCoversTheHandshake(t *testing.T) {
	archivetest.SetCredentials(t)
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer silent.Close()

	a := open(t, archive.Options{URL: "s3://films", Endpoint: "https://" + silent.Addr().String(), ConnectTimeout: brief / 5})
	_, err = a.Stat(t.Context(), "film.ts")
	wantFailure(t, err, "handshake timeout")
	a.wantMetric(t, 4, "origin_archive_errors_total", "stat", "timeout")
}

func TestReadsShareAConnection(t *testing.T) {
	s := newStage(t, archive.Options{})
	var connections atomic.Int32
	server := httptest.NewUnstartedServer(s.bucket)
	server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			connections.Add(1)
		}
	}
	server.Start()
	defer server.Close()

	a := open(t, archive.Options{URL: s.bucket.URL(), Endpoint: server.URL})
	for offset := range int64(10) {
		a.wantRange(t, s.film, s.content, offset, 90_000)
		a.wantNotFound(t, "missing.ts")
	}
	if n := connections.Load(); n != 1 {
		t.Errorf("%d connections, want 1", n)
	}
}
