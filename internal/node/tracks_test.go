package node_test

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/packager"
	"origin/internal/trace"
)

var threeLanguages = mediatest.Options{Seed: 4, Duration: 2 * time.Minute, Bitrate: 1_200_000, Languages: []string{"eng", "fra", "deu"}}

// segmentsOf returns a function that fetches each segment of a media playlist.
func segmentsOf(p playlist) (fetchers []func() origintest.Response) {
	p.t.Helper()
	for _, m := range regexp.MustCompile(`(?m)(?:^#EXT-X-BYTERANGE:(\d+)@(\d+)\n)?^([^#\n].*)`).FindAllStringSubmatch(p.text, -1) {
		u, err := p.url.Parse(m[3])
		must(p.t, err)
		var headers []string
		if size, _ := strconv.Atoi(m[1]); size > 0 {
			offset, _ := strconv.Atoi(m[2])
			headers = []string{"Range", fmt.Sprintf("bytes=%d-%d", offset, offset+size-1)}
		}
		fetchers = append(fetchers, func() origintest.Response { return get(p.t, u.String(), headers...) })
	}
	return fetchers
}

// playTogether fetches each segment of some playlists: for the first segment all at once,
// for the next in their order, then in the other order, and so on. It returns what each gave.
func playTogether(t *testing.T, tracks ...playlist) [][]byte {
	t.Helper()
	segments, got := make([][]func() origintest.Response, len(tracks)), make([][]byte, len(tracks))
	for i, p := range tracks {
		segments[i] = segmentsOf(p)
	}
	for n := range segments[0] {
		fetch := func(i int) {
			if n >= len(segments[i]) {
				return
			}
			res := segments[i][n]()
			if got[i] = append(got[i], res.Body...); res.Err != nil || res.Status >= http.StatusMultipleChoices {
				t.Errorf("segment %d of track %d gave status %d and %v", n, i, res.Status, res.Err)
			}
		}
		var asking sync.WaitGroup
		for i := range tracks {
			switch n % 3 {
			case 0:
				asking.Go(func() { fetch(i) })
			case 1:
				fetch(i)
			default:
				fetch(len(tracks) - 1 - i)
			}
		}
		asking.Wait()
	}
	return got
}

func (p playlist) audio() []playlist { return p.follow("#EXT-X-MEDIA:TYPE=AUDIO") }

// withLastAudio returns a multivariant playlist's first variant and its last audio track.
func withLastAudio(master playlist) []playlist {
	audio := master.audio()
	return []playlist{master.variants()[0], audio[len(audio)-1]}
}

func wantReadOnce(t *testing.T, bucket *archivetest.Bucket, size int) {
	t.Helper()
	if times := float64(bucket.Counts().Bytes) / float64(size); times > 1.05 {
		t.Errorf("the title left the bucket %.2f times", times)
	}
}

func wantViewers(t *testing.T, o *origintest.Origin, want float64) {
	t.Helper()
	if viewings, viewers := o.Metric("origin_viewings_total"), o.Metric("origin_viewers "); viewings != want || viewers != want {
		t.Errorf("there are %v viewings and %v viewers; want %v", viewings, viewers, want)
	}
}

func alternate(t *testing.T, source []byte, stream int) []byte {
	t.Helper()
	index, err := packager.Build(media.Bytes(source))
	must(t, err)
	var out bytes.Buffer
	must(t, packager.WriteTS(&out, index, media.Bytes(source), stream, 0, len(index.Streams[stream].Blocks)))
	return out.Bytes()
}

func TestAlternateAudioCostsTheBucketNothing(t *testing.T) {
	t.Parallel()
	for key, source := range map[string][]byte{
		"film.ts":  mediatest.Film(threeLanguages),
		"film.mp4": mediatest.MP4{Turn: 500 * time.Millisecond}.Film(threeLanguages),
		"film.mkv": mediatest.Matroska{}.Film(threeLanguages),
	} {
		for _, settings := range [][]func(*config.Config){nil, {noDisk}} {
			o, bucket := onBucket(t, map[string][]byte{key: source}, settings...)
			o.Await(key, "ready")
			bucket.ResetCounts()
			got := playTogether(t, withLastAudio(fetchPlaylist(t, o.MasterURL(key)))...)
			sameBytes(t, got[0], packaged(t, source))
			sameBytes(t, got[1], alternate(t, source, 2))
			wantReadOnce(t, bucket, len(source))
			wantViewers(t, o, 1)
		}
	}
}

func TestAlternateAudioHasTheOwnersOfItsVideo(t *testing.T) {
	t.Parallel()
	f, source := newFleet(t, 3), mediatest.Film(threeLanguages)
	video := f.put("film.ts", source)
	f.bucket.ResetCounts()
	got := playTogether(t, withLastAudio(fetchPlaylist(t, f.nodes[0].MasterURL("film.ts")))...)
	sameBytes(t, got[0], video)
	sameBytes(t, got[1], alternate(t, source, 2))
	wantReadOnce(t, f.bucket, len(source))
	for _, o := range f.nodes {
		wantViewers(t, o, 1)
	}
}

func TestPinningReadsATitleOnceForAllItsAudio(t *testing.T) {
	t.Parallel()
	source := mediatest.Film(threeLanguages)
	o, bucket := onBucket(t, map[string][]byte{"film.ts": source})
	o.Await("film.ts", "ready")
	bucket.ResetCounts()
	o.Ask(http.MethodPut, "/api/v1/pins/film.ts").Want(t, http.StatusAccepted)
	eventually(t, "it is on disk", func() bool {
		return strings.Contains(string(o.Ask(http.MethodGet, "/api/v1/cache/film.ts").Body), `"missing_bytes":0`)
	})
	playTogether(t, withLastAudio(fetchPlaylist(t, o.MasterURL("film.ts")))...)
	wantReadOnce(t, bucket, len(source))
}

// traced returns a setting that keeps a trace, and a function that stops an origin and reads it.
func traced(t *testing.T) (func(*config.Config), func(*origintest.Origin) []trace.Viewing) {
	path := filepath.Join(t.TempDir(), "viewings.csv")
	return func(c *config.Config) { c.Cache.Trace = path }, func(o *origintest.Origin) []trace.Viewing {
		t.Helper()
		o.Stop()
		text, err := os.ReadFile(path)
		must(t, err)
		got, err := trace.Read(bytes.NewReader(text))
		must(t, err)
		return got.Viewings
	}
}

func TestAViewerWhoSwitchesRenditionsIsOneViewing(t *testing.T) {
	t.Parallel()
	keepTrace, viewings := traced(t)
	o, _ := onBucket(t, twoRungs(), onDemand, keepTrace)
	variants := fetchPlaylist(t, o.MasterURL("a film")).variants()
	for n, rung := range []int{1, 0, 0} {
		segmentsOf(variants[rung])[n]().Want(t, http.StatusPartialContent)
	}
	wantViewers(t, o, 1)
	if got := viewings(o); len(got) != 1 || got[0].Title != "a film/high.ts" || got[0].Watched != 1 {
		t.Errorf("the trace has %+v", got)
	}
}
