package node_test

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/media/mediatest"
)

func rung(seed uint64, kilobits int, gop time.Duration) []byte {
	return mediatest.Film(mediatest.Options{Seed: seed, Duration: 18 * time.Second, Bitrate: kilobits * 1000, GOP: gop})
}

func twoRungs() map[string][]byte {
	return map[string][]byte{"a film/low.ts": rung(1, 150, 2*time.Second), "a film/high.ts": rung(2, 300, time.Second)}
}

func TestALadderPlaysOnFirstRequestAndSharesItsRenditionsRuns(t *testing.T) {
	t.Parallel()
	objects := twoRungs()
	o, bucket := onBucket(t, objects, onDemand)
	variants := fetchPlaylist(t, o.MasterURL("a film")).variants()
	if len(variants) != 2 || variants[0].timing() != variants[1].timing() {
		t.Fatalf("the variants are %v", variants)
	}
	sameBytes(t, variants[0].content(), packaged(t, objects["a film/high.ts"]))
	sameBytes(t, variants[1].content(), packaged(t, objects["a film/low.ts"]))
	if title := o.Titles()["a film"]; !slices.Equal(title.Renditions, []string{"a film/high.ts", "a film/low.ts"}) || title.Warnings != nil {
		t.Errorf("it is listed as %+v", title)
	}
	o.Settle()
	bucket.ResetCounts()
	o.Play("a film/low.ts").All()
	wantReads(t, bucket, 0)
}

func TestALadderFollowsItsRenditions(t *testing.T) {
	t.Parallel()
	objects := twoRungs()
	o, bucket := onBucket(t, objects, quickRescan)
	o.Await("a film", "ready")
	before := fetchPlaylist(t, o.MasterURL("a film")).variants()

	bucket.Put("a film/high.ts", rung(3, 300, 9*time.Second))
	eventually(t, "the ladder has a warning", func() bool { return o.Titles()["a film"].Warnings != nil })
	wantText(t, o.Titles()["a film"].Warnings[0], "key frames do not line up", "force_key_frames")
	for _, v := range fetchPlaylist(t, o.MasterURL("a film")).variants() {
		wantText(t, v.text, "#EXT-X-TARGETDURATION:9\n")
	}
	for _, old := range before {
		if again := fetchPlaylist(t, old.url.String()); again.text != old.text {
			t.Errorf("a versioned playlist has changed to:\n%s", again.text)
		}
	}

	bucket.Delete("a film/high.ts")
	eventually(t, "one rendition is left", func() bool { return len(o.Titles()["a film"].Renditions) == 1 })
	sameBytes(t, before[1].content(), packaged(t, objects["a film/low.ts"]))
	bucket.Delete("a film/low.ts")
	o.Await("a film", "")
	get(t, o.MasterURL("a film")).Want(t, http.StatusNotFound)
}

func TestALadderAndItsSubtitlesSurviveARestartWithTheBucketDown(t *testing.T) {
	t.Parallel()
	objects := twoRungs()
	objects["a film/film.en.srt"], objects["a film.fr.srt"] = srt("inside"), srt("beside")
	o, bucket := onBucket(t, objects, onDemand)
	want := fetchPlaylist(t, o.MasterURL("a film")).variants()[1].content()
	o.Settle()
	bucket.SetFault(archivetest.HangUp)

	master := fetchPlaylist(t, o.Restart().MasterURL("a film"))
	sameBytes(t, master.variants()[1].content(), want)
	wantText(t, master.text, `NAME="English"`, `NAME="Français"`)
	subtitles := master.subtitles()
	wantText(t, string(subtitles[0].content())+string(subtitles[1].content()), "inside", "beside")
}

func TestAnotherNodeServesALaddersURLs(t *testing.T) {
	t.Parallel()
	objects := twoRungs()
	objects["a film/en.srt"] = srt("hello")
	first, _ := onBucket(t, objects, onDemand)
	second, _ := onBucket(t, objects, onDemand)
	master := fetchPlaylist(t, first.MasterURL("a film"))
	for _, p := range []playlist{master.subtitles()[0], master.variants()[1]} {
		sameBytes(t, fetchPlaylist(t, strings.Replace(p.url.String(), first.Public, second.Public, 1)).content(), p.content())
	}
}

func TestEpisodesAreNoLadder(t *testing.T) {
	t.Parallel()
	a, b := rung(1, 100, time.Second), rung(2, 200, time.Second)
	o, _ := onBucket(t, map[string][]byte{"show/ep1.ts": a, "show/ep2.ts": b, "pets/cats.ts": a, "pets/dogs.ts": b}, onDemand)
	wantText(t, string(get(t, o.MasterURL("show")).Want(t, http.StatusNotFound).Body), "episodes")
	wantText(t, string(get(t, o.MasterURL("pets")).Want(t, http.StatusNotFound).Body), "not one title")
	if titles := o.Titles(); len(titles) != 2 {
		t.Errorf("titles are %v; only the pets had to be read", titles)
	}
}

func TestAPackagedFolderPlaysThroughRawAndHoldsNoTitles(t *testing.T) {
	t.Parallel()
	segment := mediatest.Film(mediatest.Options{Duration: time.Second})
	types := map[string]string{
		"hls/master.m3u8": "application/vnd.apple.mpegurl", "hls/720p/0.ts": "video/mp2t", "hls/audio/part1.aac": "audio/aac",
		"dash/film.mpd": "application/dash+xml", "dash/init-stream0.mp4": "video/mp4", "dash/chunk-1.m4s": "video/iso.segment",
	}
	objects := map[string][]byte{"hls/Rocky 2.mp4": segment, "late/seg1.ts": segment, "list.m3u8": nil, "films/film1.ts": segment, "films/film1.ts.m3u8": nil}
	for key := range types {
		objects[key] = segment
	}
	o, bucket := onBucket(t, objects, quickRescan)
	o.Await("late/seg1.ts", "ready")
	bucket.Put("late/index.m3u8", nil)
	o.Await("late/seg1.ts", "")
	bucket.ResetCounts()
	eventually(t, "the bucket has been listed again", func() bool { return bucket.Counts().Lists > 2 })
	if got := fmt.Sprint(slices.Sorted(maps.Keys(o.Titles()))); got != "[films/film1.ts hls/Rocky 2.mp4]" {
		t.Errorf("titles are %s", got)
	}
	for key, want := range types {
		if got := get(t, o.Public+"/raw/"+key).Want(t, http.StatusOK).Header.Get("Content-Type"); got != want {
			t.Errorf("%s is %s, want %s", key, got, want)
		}
	}
}

func TestAStrayFileEndsALadderButNotItsViewings(t *testing.T) {
	t.Parallel()
	objects := twoRungs()
	o, bucket := onBucket(t, objects, quickRescan)
	o.Await("a film", "ready")
	before := fetchPlaylist(t, o.MasterURL("a film")).variants()
	bucket.Put("a film/making-of-part1.ts", rung(3, 100, time.Second))
	o.Await("a film", "")
	get(t, o.MasterURL("a film")).Want(t, http.StatusNotFound)
	sameBytes(t, fetchPlaylist(t, before[1].url.String()).content(), packaged(t, objects["a film/low.ts"]))

	stray := o.Await("a film/making-of-part1.ts", "ready").Version
	get(t, o.Public+"/hls/a%20film/"+stray+"/0.ts").Want(t, http.StatusNotFound)
}

func TestALaddersFolderCanBePinnedAndPurged(t *testing.T) {
	t.Parallel()
	o, _ := onBucket(t, twoRungs())
	o.Await("a film", "ready")
	wantText(t, string(do(t, http.MethodPut, o.Admin+"/api/v1/pins/a%20film").Want(t, http.StatusAccepted).Body), `"pinned":true`)
	eventually(t, "both renditions are on disk", func() bool {
		return strings.Contains(string(get(t, o.Admin+"/api/v1/cache/a%20film").Body), `"missing_bytes":0`) && o.Metric("origin_cache_runs") > 0
	})
	do(t, http.MethodDelete, o.Admin+"/api/v1/pins/a%20film").Want(t, http.StatusOK)
	do(t, http.MethodDelete, o.Admin+"/api/v1/cache/a%20film").Want(t, http.StatusOK)
	eventually(t, "nothing is on disk", func() bool { return o.Metric("origin_cache_runs") == 0 })
}

func TestALaddersSubtitlesAreNotAnotherFilms(t *testing.T) {
	t.Parallel()
	objects := map[string][]byte{"film.2/high.ts": rung(1, 300, time.Second), "film.2/low.ts": rung(2, 100, time.Second)}
	objects["film.2.de.srt"] = []byte("1\n00:00:01,000 --> 00:00:02,000\nHallo\n")
	o, bucket := onBucket(t, objects)
	o.Await("film.2", "ready")
	bucket.Put("film.ts", rung(3, 100, time.Second))
	for key, want := range map[string]bool{"film.2": true, "film.ts": false} {
		if text := fetchPlaylist(t, o.MasterURL(key)).text; strings.Contains(text, "SUBTITLES") != want {
			t.Errorf("%s has:\n%s", key, text)
		}
	}
}

func TestAStrayPlaylistWithdrawsNoFilm(t *testing.T) {
	t.Parallel()
	short := mediatest.Film(mediatest.Options{Duration: time.Second})
	o, bucket := onBucket(t, map[string][]byte{"films/Rocky 2.ts": film(1), "films/seg1.ts": short}, quickRescan)
	o.Await("films/Rocky 2.ts", "ready")
	o.Await("films/seg1.ts", "ready")
	bucket.Put("films/favourites.m3u8", nil)
	o.Await("films/seg1.ts", "")
	bucket.ResetCounts()
	eventually(t, "the bucket has been listed again", func() bool { return bucket.Counts().Lists > 2 })
	if o.Titles()["films/Rocky 2.ts"].State != "ready" {
		t.Error("the film is gone")
	}
}

// shortCut is too short to be in a ladder with a rung.
func shortCut() []byte { return mediatest.Film(mediatest.Options{Duration: 2 * time.Second}) }

func TestAFolderIsPurgedWhileItsRenditionsDisagree(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, twoRungs(), onDemand)
	old := o.Play("a film")
	old.Segment(0).Want(t, http.StatusPartialContent)
	o.Settle()
	bucket.Put("a film/high.ts", shortCut())
	announce(t, o, "a film/high.ts")
	eventually(t, "it is no ladder", func() bool { return get(t, o.MasterURL("a film")).Status == http.StatusNotFound })
	old.Segment(0).Want(t, http.StatusPartialContent)

	command(t, o, "DELETE cache/a%20film", http.StatusOK)
	old.Segment(0).Want(t, http.StatusNotFound)
}
