package node_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

func wantCold(t *testing.T, r origintest.Response) {
	t.Helper()
	if body := string(r.Want(t, http.StatusUnprocessableEntity).Body); !strings.Contains(body, "restore it") {
		t.Errorf("the refusal is %q", body)
	}
}

func TestAColdTitleFailsAloneAndPlaysOnceRestored(t *testing.T) {
	t.Parallel()
	const restored = `[{"body": "{\"source\": \"aws.s3\", \"detail\": {\"bucket\": {\"name\": \"films\"}, \"object\": {\"key\": \"cold.ts\"}}}"}]`
	for name, c := range map[string]struct {
		rescan time.Duration
		notice func(*testing.T, *origintest.Origin)
	}{
		"by a listing": {20 * time.Millisecond, func(*testing.T, *origintest.Origin) {}},
		"by an event": {time.Hour, func(t *testing.T, o *origintest.Origin) {
			origintest.Send(t, http.MethodPost, o.Admin+"/api/v1/events", restored).Want(t, http.StatusOK)
		}},
		"by a request": {time.Hour, func(t *testing.T, o *origintest.Origin) {
			origintest.Eventually(t, "it plays", func() bool { return origintest.Get(t, o.MasterURL("cold.ts")).Status == http.StatusOK })
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			bucket := archivetest.StartBucket(t)
			source := mediatest.Film(mediatest.Options{Duration: 2 * time.Second})
			for _, key := range []string{"cold.ts", "abr/720p.ts", "abr/360p.ts", "abr/180p.ts", "old/720p.ts", "old/360p.ts"} {
				bucket.Put(key, source)
			}
			bucket.SetFault(archivetest.Cold("cold.ts", "abr/720p.ts", "old/720p.ts", "old/360p.ts"))
			o := origintest.Start(t, func(s *config.Config) {
				s.Archive.URL, s.Archive.Endpoint, s.Catalog.Rescan = bucket.URL(), bucket.Endpoint, c.rescan
			})
			if title := o.Await("cold.ts", "failed"); !strings.Contains(title.Error, "Glacier") {
				t.Errorf("its error is %q", title.Error)
			}
			o = o.Restart()
			wantCold(t, origintest.Get(t, o.MasterURL("cold.ts")))
			wantCold(t, origintest.Get(t, o.MasterURL("old")))
			wantCold(t, origintest.Get(t, o.Public+"/raw/cold.ts"))
			wantStream(t, o.Play("abr").All(), packaged(t, source))
			if n := o.Metric("origin_archive_errors_total"); n > 0 {
				t.Errorf("%v errors count against the archive", n)
			}

			bucket.SetFault(nil)
			c.notice(t, o)
			o.Await("cold.ts", "ready")
			wantStream(t, o.Play("cold.ts").All(), packaged(t, source))
		})
	}
}

func TestAClusterTakesATitleThatHasGoneColdForNoOutage(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 2)
	stream := f.put("film.ts", film(1))
	f.bucket.SetFault(archivetest.Cold("film.ts", "new.ts"))
	f.bucket.Put("new.ts", film(1))
	for _, o := range f.nodes {
		wantCold(t, o.Play("film.ts").Segment(0))
		wantCold(t, origintest.Get(t, o.MasterURL("new.ts")))
	}
	f.bucket.SetFault(nil)
	for _, o := range f.nodes {
		wantStream(t, o.Play("film.ts").All(), stream)
		origintest.Eventually(t, "it plays", func() bool { return origintest.Get(t, o.MasterURL("new.ts")).Status == http.StatusOK })
	}
}
