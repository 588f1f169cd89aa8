package playback

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"

	"origin/internal/origintest"
)

// MPEG-TS cannot carry these titles rightly, so a judge that passes them is blind or deaf.
func TestJudgeFindsTheFaultsOfMPEGTS(t *testing.T) {
	type control struct {
		recipe
		kinds []string
	}
	o := origintest.Start(t, nil)
	j := newJudge(t)
	controls := []control{{portrait, []string{"orientation", "aspect"}}, {rateChange, []string{"sound"}}, {slideShow, []string{"picture"}}}
	sideBySide(t, controls, func(c control) string { return c.name }, func(t *testing.T, c control) {
		ti := c.produce(t, o)
		faults := j.play(t, ti, viewing{Player: "hlsjs", URL: o.Public + "/hls/" + ti.key + "/ts.m3u8", Speed: *speedFlag})
		t.Log(faults)
		for _, kind := range c.kinds {
			if !slices.ContainsFunc(faults, func(f fault) bool { return f.kind == kind }) {
				t.Errorf("the judge found no fault of %s", kind)
			}
		}
	})
}

// If this fails too, the fault is the judge's or a player's, and not the origin's.
func TestJudgePassesWhatFFmpegPackages(t *testing.T) {
	s := newStudio(t)
	s.ffmpeg(video(short), audio(short), h264, aac, "-seg_duration 2 -hls_playlist 1 manifest.mpd")
	files := http.FileServer(http.Dir(s.dir))
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		files.ServeHTTP(w, r)
	}))
	t.Cleanup(site.Close)
	j := newJudge(t)
	viewings := []viewing{
		{Player: "hlsjs", URL: site.URL + "/master.m3u8", From: 5},
		{Player: "shaka", URL: site.URL + "/master.m3u8", From: 5},
		{Player: "dashjs", URL: site.URL + "/manifest.mpd", From: 5},
	}
	sideBySide(t, viewings, func(v viewing) string { return v.Player }, func(t *testing.T, v viewing) {
		j.wantNoFaults(t, title{want: usual}, v)
	})
}
