package playback

import (
	"cmp"
	"flag"
	"slices"
	"strings"
	"sync"
	"testing"

	"origin/internal/origintest"
)

var (
	browserFlag  = flag.String("browser", "", "play every title in chromium, or in firefox")
	playlistFlag = flag.String("playlist", "master.m3u8", "the HLS playlist to play: master.m3u8, cmaf.m3u8 or ts.m3u8")
	speedFlag    = flag.Float64("speed", 2, "the playback rate of a first viewing")
	triesFlag    = flag.Int("tries", 3, "how often a viewing with faults is played, from 1 to 3")
	screensFlag  = flag.Int("screens", 10, "how many viewings play at once")
)

// A title is something to play, and what it should look and sound like.
type title struct {
	name string
	// key and query are of its URL. The key is the name unless it is set.
	key, query string
	// middle is where the second viewing starts.
	middle float64
	// audio and subtitles are the languages to choose, if any.
	audio, subtitles string
	// browser is Chromium unless it is set. Only Firefox takes HEVC, or MP3 in MP4.
	browser string
	// dashBrowser, if set, is the one for dash.js.
	dashBrowser string
	// stills is set if some pictures stay on screen for seconds.
	stills bool
	want   truth
}

// url returns the manifest that a player takes.
func (ti title) url(o *origintest.Origin, player string) string {
	key := cmp.Or(ti.key, ti.name)
	if player == "dashjs" {
		return o.Public + "/dash/" + key + "/manifest.mpd" + ti.query
	}
	return o.Public + "/hls/" + key + "/" + *playlistFlag + ti.query
}

// A judge plays viewings, many at once.
type judge struct {
	browsers map[string]*browser
	screens  chan struct{} // holds a token for each viewing under way
}

func newJudge(t *testing.T) *judge {
	t.Helper()
	return &judge{
		browsers: map[string]*browser{chromium: newBrowser(t, chromium), firefox: newBrowser(t, firefox)},
		screens:  make(chan struct{}, *screensFlag),
	}
}

// playEverywhere plays a title in each player, from its start and from its middle.
func (j *judge) playEverywhere(t *testing.T, o *origintest.Origin, ti title) {
	sideBySide(t, []string{"hlsjs", "shaka", "dashjs"}, strings.Clone, func(t *testing.T, player string) {
		sideBySide(t, []string{"start", "middle"}, strings.Clone, func(t *testing.T, place string) {
			v := viewing{Player: player, URL: ti.url(o, player), Audio: ti.audio, Subtitles: ti.subtitles}
			if place == "middle" {
				v.From = ti.middle
			}
			j.wantNoFaults(t, ti, v)
		})
	})
}

// wantNoFaults fails the test if a viewing has faults each time that it is
// played, ever more slowly. A title's faults repeat, and those of a busy machine do not.
func (j *judge) wantNoFaults(t *testing.T, ti title, v viewing) {
	t.Helper()
	var faults []fault
	for _, v.Speed = range []float64{*speedFlag, 1, 0.5}[:min(max(*triesFlag, 1), 3)] {
		if faults != nil {
			t.Logf("playing it again, because of %v", faults)
		}
		if faults = j.play(t, ti, v); faults == nil {
			return
		}
		// Around a long still, Chromium now and then shows pictures early, even from a plain
		// MP4 file. Firefox does not, so it has the last word on them.
		if ti.stills && !slices.ContainsFunc(faults, func(f fault) bool { return f.kind != "picture" }) {
			ti.browser = firefox
		}
	}
	for _, f := range faults {
		t.Error(f)
	}
}

// play plays a viewing once, and returns its faults.
func (j *judge) play(t *testing.T, ti title, v viewing) []fault {
	t.Helper()
	if v.Player == "dashjs" {
		ti.browser = cmp.Or(ti.dashBrowser, ti.browser)
	}
	name := cmp.Or(*browserFlag, ti.browser, chromium)
	b, ok := j.browsers[name]
	if !ok {
		t.Fatalf("-browser is %q, want %s or %s", name, chromium, firefox)
	}
	j.screens <- struct{}{}
	defer func() { <-j.screens }()
	var r recording
	b.run(t, job{Viewing: &v}, &r)
	if testing.Verbose() {
		t.Logf("%s in %s, at %vx:\n%s", v.URL, name, v.Speed, r.transcript(ti.want.card))
	}
	for _, line := range r.Log {
		t.Logf("%s says, %s", v.Player, line)
	}
	return append(ti.want.faults(r, v.From), r.switchFaults(v.SwitchTo)...)
}

// sideBySide runs a subtest for each item, all at once. They mostly wait, and
// t.Parallel would run only as many as there are cores.
func sideBySide[T any](t *testing.T, items []T, name func(T) string, test func(*testing.T, T)) {
	var subtests sync.WaitGroup
	for _, item := range items {
		subtests.Go(func() { t.Run(name(item), func(t *testing.T) { test(t, item) }) })
	}
	subtests.Wait()
}
