package node_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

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
	o.LetLapse()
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
	for _, ids := range []bool{true, false} {
		o, _, _ := withFilm(t, func(c *config.Config) { c.Sched.ViewerIDs = ids })
		p := o.Play("film.ts")
		next := o.Restart()
		p.StreamURL = strings.Replace(p.StreamURL, o.Public, next.Public, 1)
		for n, want := range []float64{0, 1, 1} {
			p.Segment(n).Want(t, http.StatusPartialContent)
			if got := next.Metric("origin_viewers "); got != want {
				t.Errorf("with ids %v, after segment %d there are %v viewers; want %v", ids, n, got, want)
			}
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
	o.LetLapse()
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

func TestALookAtThePlaylistStartsNoViewerAndUsesNoAllowance(t *testing.T) {
	t.Parallel()
	o, _, _ := withFilm(t, behindProxy, func(c *config.Config) { c.Limits.NewViewers = 1 })
	master, client := o.MasterURL("film.ts"), []string{"X-Forwarded-For", "192.0.2.1"}
	for range 3 {
		do(t, http.MethodHead, master, client...).Want(t, http.StatusOK)
		if body := get(t, master, append(client, "Range", "bytes=0-1")...).Want(t, http.StatusPartialContent).Body; string(body) != "#E" {
			t.Errorf("two bytes of the playlist are %q", body)
		}
	}
	if got := o.Metric("origin_admissions_total"); got != 0 {
		t.Errorf("%v viewers were let in", got)
	}
	get(t, master, append(client, "Range", "bytes=0-")...).Want(t, http.StatusPartialContent) // as ffmpeg asks
	get(t, master, client...).Want(t, http.StatusServiceUnavailable)
	if got := o.Metric("origin_admissions_total"); got != 1 {
		t.Errorf("%v viewers were let in; want the one who took the whole playlist", got)
	}
}

func TestAShortLinkOffersTheRenditionsThatFit(t *testing.T) {
	t.Parallel()
	objects := map[string][]byte{"a film/low.ts": rung(1, 150, 2*time.Second), "a film/high.ts": rung(2, 3000, 2*time.Second)}
	o, _ := onBucket(t, objects)
	o.Await("a film", "ready")
	if answer := get(t, o.MasterURL("a film")); strings.Count(string(answer.Body), "#EXT-X-STREAM-INF") != 2 || answer.Header.Get("CMSD-Dynamic") != "" {
		t.Errorf("with room to spare, the answer is %v and\n%s", answer.Header, answer.Body)
	}

	o.Config.Archive.Bandwidth = 1e6 / 8
	o = o.Restart()
	answer := get(t, o.MasterURL("a film")).Want(t, http.StatusOK)
	var bandwidth, most int
	_, listed, _ := strings.Cut(string(answer.Body), "#EXT-X-STREAM-INF:")
	_, _ = fmt.Sscanf(listed, "BANDWIDTH=%d", &bandwidth)
	_, _ = fmt.Sscanf(answer.Header.Get("CMSD-Dynamic"), `"origin";mb=%d`, &most)
	if strings.Contains(listed, "#EXT-X-STREAM-INF") || bandwidth > 1e6 || most != (bandwidth+999)/1000 {
		t.Errorf("on 1 Mb/s, the answer is %v and\n%s", answer.Header, answer.Body)
	}
	wantText(t, answer.Header.Get("Access-Control-Expose-Headers"), "CMSD-Dynamic")

	p := o.Play("a film")
	eventually(t, "a segment names the highest bitrate", func() bool {
		return p.Segment(0).Want(t, http.StatusPartialContent).Header.Get("CMSD-Dynamic") == answer.Header.Get("CMSD-Dynamic")
	})
}

func TestAClipThatStartsLateInASegmentHasTheNextReadWithIt(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t, noDisk)
	p := o.PlayURL(o.MasterURL("film.ts") + "?start=10")
	for n := range 2 {
		var from, to int
		_, _ = fmt.Sscanf(p.Segments[n], "bytes=%d-%d", &from, &to)
		sameBytes(t, p.Segment(n).Want(t, http.StatusPartialContent).Body, want[from:to+1])
	}
	var bytes int64
	for _, r := range bucket.Requests() {
		if r.IsRead() && bytes == 0 {
			bytes = r.Sent
		}
	}
	if segment := int64(len(want) / 5); bytes < segment*3/2 {
		t.Errorf("the first read was of %d bytes; a segment has about %d", bytes, segment)
	}
}
