package playback

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"path"
	"slices"
	"sync"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/origintest"
)

// The new version has another pitch, so the judge would hear any of it.
func TestHLSJSPlaysThroughAReplacementOnAVersionedBucket(t *testing.T) {
	s := newStudio(t)
	s.ffmpeg(video(long), audio(long), h264, aac, "old.mp4")
	s.ffmpeg("-i old.mp4", notes(long, dubHertz, 48000), "-map 0:v -map 1:a -c:v copy", aac, "new.mp4")
	before, after := s.read("old.mp4"), s.read("new.mp4")

	archivetest.SetCredentials(t)
	bucket := archivetest.StartBucket(t)
	bucket.EnableVersioning()
	o := origintest.Start(t, func(c *config.Config) {
		c.Archive.URL, c.Archive.Endpoint, c.Archive.Region = bucket.URL(), bucket.Endpoint, "us-east-1"
		c.Catalog.Mode = config.ModeOnDemand
	})
	put := func(content []byte) {
		bucket.Put("film.mp4", content)
		event := `{"Records": [{"s3": {"bucket": {"name": "films"}, "object": {"key": "film.mp4"}}}]}`
		if res := origintest.Send(t, http.MethodPost, o.Admin+"/api/v1/events", event); res.Status != http.StatusOK {
			t.Errorf("the event got %d", res.Status)
		}
	}

	// Each viewing starts on the old version, which is replaced as it asks for its first segment.
	public, err := url.Parse(o.Public)
	if err != nil {
		t.Fatal(err)
	}
	var mu sync.Mutex
	var replaced bool
	proxy := httputil.NewSingleHostReverseProxy(public)
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		if path.Base(r.URL.Path) == "master.m3u8" {
			put(before)
			replaced = false
		} else if path.Ext(r.URL.Path) != ".m3u8" && !replaced {
			put(after)
			replaced = true
		}
		mu.Unlock()
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(front.Close)

	want := truth{duration: long.To}.or(usual)
	newJudge(t).wantNoFaults(t, title{want: want}, viewing{Player: "hlsjs", URL: front.URL + "/hls/film.mp4/master.m3u8"})
	if !slices.ContainsFunc(bucket.Requests(), func(r archivetest.Request) bool { return r.VersionID != "" }) {
		t.Error("nothing was read by its version id")
	}
}
