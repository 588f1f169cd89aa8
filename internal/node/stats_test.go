package node_test

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

type statistics struct {
	Plays        int
	WatchSeconds float64 `json:"watch_seconds"`
	Audience     []int
	Bytes        struct{ Disk, Window, Archive int }
	Days         []struct{ Plays int }
	MissingNodes []string `json:"missing_nodes"`
	BehindCDN    bool     `json:"behind_cdn"`
}

func statsOf(t *testing.T, o *origintest.Origin, key string) (s statistics) {
	t.Helper()
	must(t, json.Unmarshal(o.Ask(http.MethodGet, "/api/v1/stats/"+key).Want(t, http.StatusOK).Body, &s))
	return s
}

func (s statistics) sent() int { return s.Bytes.Disk + s.Bytes.Window + s.Bytes.Archive }

func TestALadderWithTwoLanguagesIsOnePlayThatSurvivesARestart(t *testing.T) {
	t.Parallel()
	high := mediatest.Film(mediatest.Options{Seed: 1, Duration: 20 * time.Second, Bitrate: 400_000, Languages: []string{"eng", "fra"}})
	o, _ := onBucket(t, map[string][]byte{"=dune/low.ts": bilingual(), "=dune/high.ts": high, "notes.txt": []byte("text")}, onDemand)
	get(t, o.Public+"/raw/notes.txt").Want(t, http.StatusOK)
	for _, entry := range []string{"ts.m3u8", "cmaf.m3u8"} {
		master := fetchPlaylist(t, o.Public+"/hls/=dune/"+entry)
		variants, audio := master.variants(), master.audio()
		for n, speech := range segmentsOf(audio[len(audio)-1])[:3] {
			segmentsOf(variants[n%2])[n]()
			speech()
		}
	}
	eventually(t, "the plays show", func() bool {
		s := statsOf(t, o, "=dune")
		return s.Plays >= 2 && s.WatchSeconds > 0 && s.Audience[0] == 2 && float64(s.sent()) >= o.Metric("origin_served_bytes_total")-4
	})
	sent := o.Metric("origin_served_bytes_total") - 4

	o = o.Restart()
	if s := statsOf(t, o, "=dune"); s.Plays != 2 || s.WatchSeconds == 0 || float64(s.sent()) != sent || s.Bytes.Archive == 0 || len(s.Days) == 0 {
		t.Errorf("got %+v; want 2 plays and %v bytes", s, sent)
	}
	_, lines, _ := strings.Cut(string(o.Ask(http.MethodGet, "/api/v1/stats?format=csv").Want(t, http.StatusOK).Body), "\n")
	if n := strings.Count(lines, "\n"); n == 0 || n != strings.Count(lines, "'=dune,") {
		t.Errorf("want only the ladder in the export, as text:\n%s", lines)
	}
}

func TestBehindACDNPlaysAreCountedByManifests(t *testing.T) {
	t.Parallel()
	o, _, _ := withFilm(t, func(c *config.Config) { c.CDN.Enabled = true })
	do(t, http.MethodHead, o.MasterURL("film.ts"))
	get(t, o.MasterURL("film.ts"))
	pulled := len(fetchPlaylist(t, o.MasterURL("film.ts")).variants()[0].content())
	if s := statsOf(t, o.Restart(), "film.ts"); s.Plays != 2 || s.WatchSeconds != 0 || s.sent() != pulled || !s.BehindCDN {
		t.Errorf("got %+v; want 2 plays, no watch time and %d bytes", s, pulled)
	}
}

func TestAClusterCountsEachViewerAndByteOnce(t *testing.T) {
	t.Parallel()
	f := newFleet(t, 3)
	f.put("film.ts", longFilm())
	sent := 0
	for _, o := range f.nodes {
		p := o.Play("film.ts")
		for n := range 8 {
			sent += len(p.Segment(n).Want(t, http.StatusPartialContent).Body)
		}
	}
	for _, o := range f.nodes {
		var s statistics
		eventually(t, "the plays show", func() bool {
			s = statsOf(t, o, "film.ts")
			return s.Plays >= 3 && s.sent() >= sent && s.WatchSeconds > 0 && len(s.MissingNodes) == 0
		})
		if s.Plays != 3 || s.sent() != sent {
			t.Errorf("got %+v; want 3 plays and %d bytes", s, sent)
		}
	}
}
