package node_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/server"
)

func cmafOf(t *testing.T, o *origintest.Origin, key string) playlist {
	t.Helper()
	return fetchPlaylist(t, o.Public+server.CMAF.Path(key))
}

func littleMemory(c *config.Config) { c.Window.Memory = 32 << 20 }

func TestAColdCMAFTitleIsReadOnce(t *testing.T) {
	t.Parallel()
	long := threeLanguages
	long.Duration = 5 * time.Minute // more than the RAM holds
	for key, source := range map[string][]byte{
		"film.ts":  mediatest.Film(long),
		"film.mp4": mediatest.MP4{Turn: 500 * time.Millisecond}.Film(threeLanguages),
		"film.mkv": mediatest.Matroska{}.Film(threeLanguages),
	} {
		for _, settings := range [][]func(*config.Config){nil, {noDisk, littleMemory}} {
			o, bucket := onBucket(t, map[string][]byte{key: source}, settings...)
			o.Await(key, "ready")
			bucket.ResetCounts()
			playTogether(t, withLastAudio(cmafOf(t, o, key))...)
			wantReadOnce(t, bucket, len(source))
			wantViewers(t, o, 1)
		}
	}
}

func TestAClusterReadsACMAFTitleOnce(t *testing.T) {
	t.Parallel()
	f, source := newFleet(t, 3), mediatest.Film(threeLanguages)
	f.put("film.ts", source)
	f.bucket.ResetCounts()
	playTogether(t, withLastAudio(cmafOf(t, f.nodes[0], "film.ts"))...)
	wantReadOnce(t, f.bucket, len(source))
	for _, o := range f.nodes {
		wantViewers(t, o, 1)
	}
}

func silentVideo(seed uint64, kilobits int) []byte {
	return mediatest.MP4{}.Film(mediatest.Options{Seed: seed, Duration: filmLength, Bitrate: kilobits * 1000, NoAudio: true})
}

func dub(seed uint64) []byte {
	return mediatest.MP4{}.Film(mediatest.Options{Seed: seed, Duration: filmLength, NoVideo: true})
}

func dubbedLadder() map[string][]byte {
	return map[string][]byte{
		"film/low.mp4": silentVideo(1, 150), "film/high.mp4": silentVideo(2, 300),
		"film/audio.en.m4a": dub(3), "film/audio.fr.m4a": dub(4),
	}
}

func TestRungsAndDubsAreOneViewing(t *testing.T) {
	t.Parallel()
	keepTrace, viewings := traced(t)
	o, _ := onBucket(t, dubbedLadder(), onDemand, keepTrace)
	master := cmafOf(t, o, "film")
	variants, dubs := master.variants(), master.audio()
	for n, choice := range []int{0, 1, 1, 0} {
		segmentsOf(dubs[choice])[n]().Want(t, http.StatusOK)
		segmentsOf(variants[1-choice])[n]().Want(t, http.StatusOK)
	}
	wantViewers(t, o, 1)
	wantText(t, string(o.Ask(http.MethodGet, "/api/v1/titles/film").Body), `"viewers":1,`, `"viewings":1,`)
	if got := viewings(o); len(got) != 1 || got[0].Watched != 0.8 {
		t.Errorf("the trace has %+v", got)
	}
}

func TestTSAndThenCMAFAreOneViewing(t *testing.T) {
	t.Parallel()
	o, _, _ := withFilm(t, func(c *config.Config) { c.Sched.ViewerIDs = false })
	o.Play("film.ts").Segment(0).Want(t, http.StatusPartialContent)
	// Another origin gives the URLs, since to ask this one would start a second viewer.
	cmaf := cmafOf(t, origintest.Start(t, func(c *config.Config) { c.Archive = o.Config.Archive }), "film.ts")
	cmaf.url.Host = strings.TrimPrefix(o.Public, "http://")
	for _, track := range withLastAudio(cmaf) {
		segmentsOf(track)[1]().Want(t, http.StatusOK)
	}
	wantViewers(t, o, 1)
}

// admitted returns how many of some titles get a viewer, on a link of a given bandwidth.
func admitted(t *testing.T, objects map[string][]byte, entry *server.Entry, keys []string, bandwidth float64) (count int) {
	t.Helper()
	o, _ := onBucket(t, objects)
	for key := range objects {
		o.Await(key, "ready")
	}
	o.Config.Archive.Bandwidth, o.Config.Window.Patience = config.Bandwidth(bandwidth), time.Second
	o = o.Restart()
	for _, key := range keys {
		if get(t, o.Public+entry.Path(key)).Status == http.StatusOK {
			count++
		}
	}
	return count
}

func TestAViewerIsAdmittedForItsVideoAndItsAudio(t *testing.T) {
	t.Parallel()
	muxed, sound := film(1), dub(2)
	picture := silentVideo(1, len(sound)*8/1000/int(filmLength.Seconds()))
	together, apart := map[string][]byte{}, map[string][]byte{}
	var keys []string
	for i := range 6 {
		keys = append(keys, fmt.Sprint("film", i, ".mp4"))
		together[keys[i]], apart[keys[i]], apart[fmt.Sprint("film", i, ".en.m4a")] = muxed, picture, sound
	}
	rate := func(bytes int) float64 { return float64(bytes) / filmLength.Seconds() }
	for _, entry := range []*server.Entry{server.TS, server.CMAF, server.DASH} {
		if got := admitted(t, together, entry, keys, 4.8*rate(len(muxed))); got != 4 {
			t.Errorf("%s: %d viewers of interleaved tracks fit a link for 4", entry.Path("film"), got)
		}
	}
	if got := admitted(t, apart, server.CMAF, keys, 4.8*rate(len(picture)+len(sound))); got != 4 {
		t.Errorf("%d viewers of a video and its dub fit a link for 4", got)
	}
}

func TestCMAFViewersAtOneAddressKeepTheirReservationsOverARestart(t *testing.T) {
	t.Parallel()
	const viewers = 8
	o, _ := onBucket(t, map[string][]byte{"film.ts": mediatest.Film(threeLanguages)})
	o.Await("film.ts", "ready")
	var tracks []playlist
	for range viewers {
		tracks = withLastAudio(cmafOf(t, o, "film.ts"))
	}
	// play has each viewer ask for one segment, further into the title than the one before.
	play := func(o *origintest.Origin, step int) {
		for viewer := viewers - 1; viewer >= 0; viewer-- {
			for _, track := range tracks {
				track.url.Host = strings.TrimPrefix(o.Public, "http://")
				segmentsOf(track)[2*viewer+step]().Want(t, http.StatusOK)
			}
		}
	}
	play(o, 0)
	play(o, 1)
	wantViewers(t, o, viewers)

	o = o.Restart()
	play(o, 2)
	play(o, 3)
	wantViewers(t, o, viewers)
}

func TestAPinHoldsTheStreamsThatPlayersGet(t *testing.T) {
	t.Parallel()
	objects := dubbedLadder()
	objects["dune.ts"], objects["dune.es.m4a"] = film(5), dub(6)
	o, bucket := onBucket(t, objects)
	for _, key := range []string{"film", "dune.ts"} {
		do(t, http.MethodHead, o.MasterURL(key)).Want(t, http.StatusOK)
		o.Ask(http.MethodPut, "/api/v1/pins/"+key).Want(t, http.StatusAccepted)
		eventually(t, key+" is on disk", func() bool {
			return strings.Contains(string(o.Ask(http.MethodGet, "/api/v1/cache/"+key).Body), `"missing_bytes":0`)
		})
		bucket.ResetCounts()
		master := fetchPlaylist(t, o.MasterURL(key))
		playTogether(t, append(master.variants(), master.audio()...)...)
		wantReads(t, bucket, 0)
	}
}
