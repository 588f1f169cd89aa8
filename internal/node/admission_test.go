package node_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"origin/internal/config"
	"origin/internal/origintest"
)

// roomFor starts an origin on n titles whose link can feed that many viewers.
// They are indexed beforehand, as a set bandwidth would slow that too.
func roomFor(t *testing.T, viewers, titles int, settings ...func(*config.Config)) *origintest.Origin {
	t.Helper()
	source := film(1)
	objects := map[string][]byte{}
	for i := range titles {
		objects[key(i)] = source
	}
	o, _ := onBucket(t, objects, settings...)
	for i := range titles {
		o.Await(key(i), "ready")
	}
	o.Config.Archive.Bandwidth = config.Bandwidth((float64(viewers) + 0.8) * float64(len(source)) / filmLength.Seconds())
	return o.Restart()
}

func key(i int) string { return fmt.Sprint(i, ".ts") }

func TestViewersAreRefusedOnlyAtTheStart(t *testing.T) {
	t.Parallel()
	o := roomFor(t, 4, 5)
	var playing []origintest.Playback
	for i := range 4 {
		playing = append(playing, o.Play(key(i)))
	}
	h := get(t, o.MasterURL(key(4))).Want(t, http.StatusServiceUnavailable).Header
	if h.Get("Retry-After") == "" || h.Get("Access-Control-Allow-Origin") != "*" {
		t.Errorf("the refusal has %v", h)
	}
	do(t, http.MethodHead, o.MasterURL(key(4))).Want(t, http.StatusOK)
	playing[0].Segment(0).Want(t, http.StatusPartialContent)

	stranger := playing[1]
	stranger.StreamURL, _, _ = strings.Cut(stranger.StreamURL, "?")
	stranger.Segment(0).Want(t, http.StatusPartialContent)

	if in, out := o.Metric("origin_admissions_total"), o.Metric(`origin_refusals_total{cause="archive"}`); in != 4 || out != 1 {
		t.Errorf("%v admissions and %v refusals were counted", in, out)
	}
	eventually(t, "the shares of those who never played have lapsed", func() bool {
		return get(t, o.MasterURL(key(4))).Status == http.StatusOK
	})
}

func TestACachedTitleCostsTheArchiveNothing(t *testing.T) {
	t.Parallel()
	o := roomFor(t, 2, 4)
	tight := o.Config.Archive.Bandwidth
	o.Config.Archive.Bandwidth = 0
	o = o.Restart()
	o.Play(key(3)).All()
	o.Settle()
	o.Config.Archive.Bandwidth = tight
	o = o.Restart()

	o.Play(key(0))
	o.Play(key(1))
	get(t, o.MasterURL(key(2))).Want(t, http.StatusServiceUnavailable)
	for range 20 {
		o.Play(key(3)).Segment(1).Want(t, http.StatusPartialContent)
	}
}

func TestTheEgressBudgetCountsCachedTitlesToo(t *testing.T) {
	t.Parallel()
	rate := float64(len(packaged(t, film(1)))) / filmLength.Seconds()
	o, _, _ := withFilm(t, func(c *config.Config) { c.Sched.Egress = config.Limit(2.5 * rate) })
	get(t, o.Public+"/raw/film.ts").Want(t, http.StatusOK)
	o.Play("film.ts")
	o.Play("film.ts")
	get(t, o.MasterURL("film.ts")).Want(t, http.StatusServiceUnavailable)
	if got := o.Metric(`origin_refusals_total{cause="egress"}`); got != 1 {
		t.Errorf("%v refusals were counted", got)
	}
}

func TestTheNextSegmentIsReadBeforeAPlayerAsks(t *testing.T) {
	t.Parallel()
	o, bucket, _ := withFilm(t, noDisk)
	p := o.Play("film.ts")
	p.Segment(0).Want(t, http.StatusPartialContent)
	eventually(t, "the bucket has been read again", func() bool { return bucket.Counts().Reads == 2 })
	p.Segment(1).Want(t, http.StatusPartialContent)
	wantReads(t, bucket, 2)
}

func TestAViewerFromBeforeARestartGetsAShareAgain(t *testing.T) {
	t.Parallel()
	o, _, _ := withFilm(t)
	p := o.Play("film.ts")
	next := o.Restart()
	p.StreamURL = strings.Replace(p.StreamURL, o.Public, next.Public, 1)
	for n, want := range []float64{0, 0, 1} {
		p.Segment(n).Want(t, http.StatusPartialContent)
		if got := next.Metric("origin_viewers "); got != want {
			t.Errorf("after segment %d there are %v viewers; want %v", n, got, want)
		}
	}
}

func TestWithoutIDsEveryURLSuitsACDN(t *testing.T) {
	t.Parallel()
	o, _, _ := withFilm(t, func(c *config.Config) { c.Sched.ViewerIDs = false })
	p := o.Play("film.ts")
	for _, u := range []string{o.MasterURL("film.ts"), p.PlaylistURL, p.StreamURL} {
		if h := do(t, http.MethodHead, u).Header; strings.Contains(u, "?") || !strings.HasPrefix(h.Get("Cache-Control"), "public") {
			t.Errorf("%s has %v", u, h)
		}
	}
	for _, session := range []string{"a", "b", "a"} {
		get(t, p.StreamURL+"?CMCD="+url.QueryEscape(`sid="`+session+`"`), "Range", p.Segments[0]).Want(t, http.StatusPartialContent)
	}
	if got := o.Metric("origin_viewings_total"); got != 2 {
		t.Errorf("%v viewings were counted for two sessions", got)
	}
}

func TestWithIDsNoCDNSharesAPlaylist(t *testing.T) {
	t.Parallel()
	o, _, _ := withFilm(t)
	one, other := o.Play("film.ts"), o.Play("film.ts")
	if one.StreamURL == other.StreamURL {
		t.Errorf("two viewers got %s", one.StreamURL)
	}
	for _, u := range []string{o.MasterURL("film.ts"), one.PlaylistURL} {
		if got := get(t, u).Header.Get("Cache-Control"); strings.Contains(got, "public") {
			t.Errorf("%s has Cache-Control %s", u, got)
		}
	}
}

func TestViewersBehindOneAddressKeepAShareEach(t *testing.T) {
	t.Parallel()
	o, _, _ := withFilm(t, func(c *config.Config) { c.Sched.ViewerIDs = false })
	ahead := o.Play("film.ts")
	ahead.Segment(2)
	behind := o.Play("film.ts")
	behind.Segment(0)
	ahead.Segment(3)
	behind.Segment(1)
	o.Play("film.ts") // and never plays
	eventually(t, "the share that was never used has lapsed", func() bool { return o.Metric("origin_viewers ") < 3 })
	if got := o.Metric("origin_viewers "); got != 2 {
		t.Errorf("%v viewers are left; want the two who play", got)
	}
}

func TestRawNeverTakesAShare(t *testing.T) {
	t.Parallel()
	o, _ := onBucket(t, map[string][]byte{"object.zip": noise(1, 4<<20)})
	get(t, o.Public+"/raw/object.zip?v=AAAAAAAAAAAAAAAA").Want(t, http.StatusOK)
	if got := o.Metric("origin_viewers "); got != 0 {
		t.Errorf("there are %v viewers", got)
	}
}
