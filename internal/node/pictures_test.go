package node_test

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/server"
	"origin/internal/tooltest"
)

func usingFFmpeg(tb testing.TB) func(*config.Config) {
	tb.Helper()
	path := tooltest.Tool(tb, "ffmpeg")
	return func(c *config.Config) { c.Derive.FFmpeg = path }
}

// encodedFilm returns an MP4 file of H.264 from a filter graph. Spaces part the options.
func encodedFilm(tb testing.TB, graph, options string) []byte {
	tb.Helper()
	args := strings.Fields("-f lavfi -i " + graph + " -c:v libx264 -preset ultrafast -pix_fmt yuv420p -sc_threshold 0 " + options)
	data, err := os.ReadFile(mediatest.Encode(tb, "film.mp4", args...))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

var clock struct {
	sync.Once
	film []byte
}

// clockFilm returns 60 s of a grey whose level is 4 times the time, with a key frame each 2 s.
// It is padded, so that each of them can have a tile.
func clockFilm(t *testing.T) []byte {
	t.Helper()
	clock.Do(func() {
		clock.film = encodedFilm(t, "color=s=64x48:r=5:d=60,format=gray,geq=4*T", "-g 10")
		clock.film = append(append(clock.film, "\x00\x01\x00\x00free"...), make([]byte, 1<<16-8)...)
	})
	return clock.film
}

func jpegAt(t *testing.T, address string) image.Image {
	t.Helper()
	response := get(t, address).Want(t, http.StatusOK)
	picture, err := jpeg.Decode(bytes.NewReader(response.Body))
	if err != nil || response.Header.Get("Content-Type") != "image/jpeg" {
		t.Fatalf("%s is %s: %v", address, response.Header.Get("Content-Type"), err)
	}
	return picture
}

// clockAt returns the second that a clockFilm shows near a corner of a picture or a tile.
func clockAt(picture image.Image, corner image.Point) int {
	return (int(color.GrayModel.Convert(picture.At(corner.X+24, corner.Y+24)).(color.Gray).Y) + 2) / 4
}

type thumbnail struct {
	sheet  string
	corner image.Point
}

func thumbnailsAt(t *testing.T, address string) (all []thumbnail) {
	t.Helper()
	p := fetchPlaylist(t, address)
	for _, m := range regexp.MustCompile(`-->.*\n(.*)#xywh=(.*)`).FindAllStringSubmatch(p.text, -1) {
		sheet, err := p.url.Parse(m[1])
		must(t, err)
		each := thumbnail{sheet: sheet.String()}
		_, err = fmt.Sscanf(m[2], "%d,%d", &each.corner.X, &each.corner.Y)
		must(t, err)
		all = append(all, each)
	}
	return all
}

// secondsShown returns what each thumbnail of a clockFilm's storyboard shows.
func secondsShown(t *testing.T, address string) (seconds []int) {
	t.Helper()
	for _, each := range thumbnailsAt(t, address) {
		seconds = append(seconds, clockAt(jpegAt(t, each.sheet), each.corner))
	}
	return seconds
}

func greyPNG(level uint8) []byte {
	picture := image.NewPaletted(image.Rect(0, 0, 40, 40), color.Palette{color.Gray{Y: level}})
	var file bytes.Buffer
	_ = png.Encode(&file, picture)
	return file.Bytes()
}

func TestAPosterIsMadeOnceAndFollowsItsTitle(t *testing.T) {
	t.Parallel()
	const key = "a b/c&d?.mp4"
	o, bucket := onBucket(t, map[string][]byte{key: clockFilm(t), "song.ts": mediatest.Film(mediatest.Options{NoVideo: true})}, usingFFmpeg(t))
	o.Await(key, "ready")
	o.Await("song.ts", "ready")
	bucket.ResetCounts()
	poster := o.Public + server.Poster.Path(key)
	if got := clockAt(jpegAt(t, poster+"?time=0:20.9&width="), image.Point{}); got != 20 {
		t.Errorf("the poster shows %d s", got)
	}
	first := do(t, http.MethodHead, poster+"?time=19.5&width=999").Want(t, http.StatusOK)
	if h := first.Header; h.Get("Cache-Control") != "public, max-age=60" || h.Get("Access-Control-Allow-Origin") != "*" || h.Get("Content-Length") == "" {
		t.Errorf("HEAD gives %v", h)
	}
	if got := o.Metric(`origin_pictures_total{kind="poster",result="made"}`) + o.Metric(`origin_http_requests_total{code="200",route="image"}`); got != 1+2 {
		t.Errorf("one picture and two requests count as %v", got)
	}

	o = o.Restart()
	poster = o.Public + server.Poster.Path(key)
	get(t, poster+"?time=20", "If-None-Match", first.Header.Get("ETag")).Want(t, http.StatusNotModified)
	wantReads(t, bucket, 1)

	for address, want := range map[string]string{
		poster + "?time=61":                        "400 time is 61 s, and the title ends at 60.000 s",
		poster + "?time=-1":                        `400 time is "-1"`,
		poster + "?time=%zz":                       `400 time is "%zz"`,
		poster + "?width=0":                        `400 width is "0"`,
		poster + "?width=1e3":                      `400 width is "1e3"`,
		poster + "?width=1&width=2":                "400 width is given 2 times",
		o.Public + "/image/song.ts/poster.jpg":     "404 the title has no video",
		o.Public + "/image/song.ts/storyboard.vtt": "404 the title has no video",
		o.Public + "/image/none.mp4/poster.jpg":    "404 the archive holds no such object",
		o.Public + "/image/song.ts/poster.png":     "404 not found",
	} {
		if a := get(t, address); !strings.HasPrefix(fmt.Sprintf("%d %s", a.Status, a.Body), want) {
			t.Errorf("%s gives %d %s; want %s", address, a.Status, a.Body, want)
		}
	}

	sheet := thumbnailsAt(t, o.Public+server.Storyboard.Path(key))[0].sheet
	bucket.Put(key, encodedFilm(t, "color=0x282828:s=64x48:r=5:d=40", ""))
	if got := clockAt(jpegAt(t, poster+"?time=30"), image.Point{}); got != 10 {
		t.Errorf("the replaced title's poster has the level of %d s", got)
	}
	get(t, sheet).Want(t, http.StatusNotFound)
}

func TestUploadedPostersAreFoundAndNeedNoFFmpeg(t *testing.T) {
	t.Parallel()
	rung := func(bitrate int) []byte { return mediatest.Film(mediatest.Options{Bitrate: bitrate}) }
	low, high := rung(100_000), rung(300_000)
	o, bucket := onBucket(t, map[string][]byte{
		"film.ts": low, "film.PNG": greyPNG(4), "film.2.png": greyPNG(8), "plain.ts": low, "plain.old.png": greyPNG(8), "bad.ts": low, "bad.jpg": []byte("text"),
		"in/100k.ts": low, "in/300k.ts": high, "in/poster.png": greyPNG(12), "in.png": greyPNG(8), "by/100k.ts": low, "by/300k.ts": high, "by.png": greyPNG(16),
		"song.ts": mediatest.Film(mediatest.Options{NoVideo: true}), "song.png": greyPNG(20), "old.avi": noise(1, 5000), "old.png": greyPNG(28),
	}, quickRescan)
	for key, want := range map[string]int{"film.ts": 1, "in": 3, "by": 4, "song.ts": 5, "old.avi": 7} {
		if got := clockAt(jpegAt(t, o.Public+server.Poster.Path(key)), image.Point{}); got != want {
			t.Errorf("%s has poster %d, want %d", key, got, want)
		}
	}
	get(t, o.Public+server.Poster.Path("bad.ts")).Want(t, http.StatusUnprocessableEntity)
	for _, route := range []string{"plain.ts/poster.jpg", "film.ts/poster.jpg?time=1", "film.ts/storyboard.vtt"} {
		if text := get(t, o.Public+"/image/"+route).Want(t, http.StatusNotFound).Body; !bytes.Contains(text, []byte("no ffmpeg, which would add")) {
			t.Errorf("%s gives %s", route, text)
		}
	}
	if detail := string(o.Ask(http.MethodGet, "/api/v1/titles/in").Body); !strings.Contains(detail, `"/image/in/poster.jpg"`) || strings.Contains(detail, "storyboard") {
		t.Errorf("the API gives %s", detail)
	}
	if text := fetchPlaylist(t, o.Public+server.CMAF.Path("film.ts")).text; strings.Contains(text, "IMAGE") {
		t.Errorf("the playlist is %s", text)
	}

	bucket.Put("plain.png", greyPNG(24))
	eventually(t, "a listing to find the new poster", func() bool {
		return strings.Contains(string(o.Ask(http.MethodGet, "/api/v1/titles/plain.ts").Body), "poster.jpg")
	})
	jpegAt(t, o.Public+server.Poster.Path("plain.ts"))
}

func TestAConvertedTitleTakesItsPicturesFromItsDerivedTrack(t *testing.T) {
	t.Parallel()
	source, err := os.ReadFile(mediatest.Encode(t, "old.avi", strings.Fields("-f lavfi -i color=0x282828:s=64x48:r=5:d=2 -c:v mpeg4")...))
	must(t, err)
	o, _ := onBucket(t, map[string][]byte{"old.avi": source}, usingFFmpeg(t))
	poster := o.Public + server.Poster.Path("old.avi")
	eventually(t, "the conversion", func() bool { return get(t, poster).Status != http.StatusServiceUnavailable })
	if got, shown := clockAt(jpegAt(t, poster), image.Point{}), secondsShown(t, o.Public+server.Storyboard.Path("old.avi")); got != 10 || shown[0] != 10 {
		t.Errorf("the poster has the level %d, and the storyboard %v", got, shown)
	}
	eventually(t, "both to be stored beside the track, and so kept as long", func() bool {
		tracks, _ := filepath.Glob(filepath.Join(o.Config.State, "derived/v1/*/*/*.mp4"))
		pictures, _ := filepath.Glob(filepath.Join(filepath.Dir(tracks[0]), "pictures/*.jpg"))
		return len(pictures) == 2
	})
}

func TestEveryManifestOffersTheSameSheetsInTheClear(t *testing.T) {
	t.Parallel()
	const key = "a b/c&d?.mp4"
	o, _ := onBucket(t, map[string][]byte{key: clockFilm(t)}, usingFFmpeg(t), signing, encrypt(config.SchemeCBCS), func(c *config.Config) { c.CDN.Enabled = true })
	play := hs256(t, "key", key)
	for query, want := range map[string]int{"": 30, "?start=46&end=56": 5} {
		at := func(e *server.Entry) string { return o.Public + server.BelowToken(play, e.Path(key)) + query }
		seconds, thumbnails := secondsShown(t, at(server.Storyboard)), thumbnailsAt(t, at(server.Storyboard))
		for i, second := range seconds {
			if len(seconds) != want || second != map[bool]int{false: 46}[query == ""]+2*i {
				t.Fatalf("the storyboard%s shows %v", query, seconds)
			}
		}

		images := fetchPlaylist(t, at(server.CMAF)).follow("#EXT-X-IMAGE-STREAM-INF")[0]
		sheets, last := images.uris("#EXT-X-TILES"), thumbnails[want-1].sheet
		if sheets[len(sheets)-1] != strings.Replace(last, "%26", "&", 1) || strings.Contains(images.text, "KEY") || int(images.seconds()) != 2*want {
			t.Errorf("WebVTT ends with %s, and HLS has\n%s", last, images.text)
		}
		template := regexp.MustCompile(`_s\d+\.jpg`).ReplaceAllLiteralString(path.Base(last), "_s$Number$.jpg")
		_, set, _ := strings.Cut(string(get(t, at(server.DASH)).Body), `contentType="image"`)
		if !strings.Contains(set, template) || !strings.Contains(set, `duration="50"`) || strings.Contains(set, "Protection") {
			t.Errorf("WebVTT ends with %s, and DASH has\n%s", last, set)
		}
		if caching := get(t, last).Header.Get("Cache-Control"); strings.Contains(last, play) || !strings.HasPrefix(caching, "public") {
			t.Errorf("%s is %s", last, caching)
		}
	}
	if detail := string(o.Ask(http.MethodGet, "/api/v1/titles/"+url.PathEscape(key)).Body); !strings.Contains(detail, "storyboard.vtt?token=") {
		t.Errorf("the API gives %s", detail)
	}
}

func TestAPreviewGetsNoPictureFromOutsideIt(t *testing.T) {
	t.Parallel()
	o, _ := onBucket(t, map[string][]byte{paidKey: clockFilm(t)}, usingFFmpeg(t), signing)
	preview := "?token=" + hs256(t, "start", 20, "end", 26)
	poster := o.Public + server.Poster.Path(paidKey) + preview
	for _, query := range []string{"", "&time=20", "&time=26"} {
		if got := clockAt(jpegAt(t, poster+query), image.Point{}); got < 20 || got >= 26 {
			t.Errorf("the poster%s shows %d s", query, got)
		}
	}
	get(t, poster+"&time=19.9").Want(t, http.StatusForbidden)
	get(t, poster+"&time=26.1").Want(t, http.StatusForbidden)
	get(t, o.Public+server.Poster.Path(paidKey)+"?token="+hs256(t, "start", 60)).Want(t, http.StatusForbidden)

	storyboard := o.Public + server.Storyboard.Path(paidKey)
	if got := fmt.Sprint(secondsShown(t, storyboard+preview+"&start=0&end=50")); got != "[20 22 24]" {
		t.Errorf("the storyboard shows %s", got)
	}
	own, viewing := bare(t, thumbnailsAt(t, storyboard+preview)[0].sheet)
	for _, query := range []string{preview, "?token=" + viewing} {
		for _, name := range []string{"storyboard1_s1.jpg", "storyboard1.m3u8", "storyboard1_c18000-26000_s1.jpg", "storyboard1_c20000-26100_s1.jpg", "storyboard1_c25500-25900_s1.jpg"} {
			get(t, o.Public+path.Dir(own)+"/"+name+query).Want(t, http.StatusForbidden)
		}
		images := fetchPlaylist(t, o.Public+strings.Replace(own, "_s1.jpg", ".m3u8", 1)+query)
		_, given := bare(t, images.uris("#EXT-X-TILES")[0])
		get(t, o.Public+own+"?token="+given).Want(t, http.StatusOK)
		get(t, o.Public+path.Dir(own)+"/storyboard1_s1.jpg?token="+given).Want(t, http.StatusForbidden)
	}
}

func TestAStoryboardReadsLittleOfItsSource(t *testing.T) {
	t.Parallel()
	films := map[string][]byte{
		"usual.mp4":  encodedFilm(t, "testsrc2=s=96x64:r=25:d=60", "-g 50"),
		"short.mp4":  encodedFilm(t, "testsrc2=s=96x64:r=25:d=6", "-g 25"),
		"still.mp4":  encodedFilm(t, "testsrc2=s=96x64:r=0.01:d=100,fps=5:eof_action=pass,tpad=stop_mode=clone:stop_duration=60", "-g 10 -t 60"),
		"motion.mp4": encodedFilm(t, "color=s=96x64:r=2:d=60,noise=c0s=80:c0f=t", "-g 1"),
	}
	o, bucket := onBucket(t, films, usingFFmpeg(t))
	for key := range films {
		o.Await(key, "ready")
	}
	for key, film := range films {
		bucket.ResetCounts()
		thumbnails := thumbnailsAt(t, o.Public+server.Storyboard.Path(key))
		for _, each := range thumbnails {
			get(t, each.sheet).Want(t, http.StatusOK)
		}
		share := float64(bucket.Counts().Bytes) / float64(len(film))
		if t.Logf("%s: %d thumbnails read %.1f%%", key, len(thumbnails), 100*share); share < 0.05 || share >= 0.15 {
			t.Errorf("that is not from 5%% to 15%% of %s", key)
		}
	}
	if text := fetchPlaylist(t, o.Public+server.TS.Path("usual.mp4")).text; strings.Contains(text, "IMAGE") {
		t.Errorf("the playlist of MPEG-TS is %s", text)
	}
}

// BenchmarkColdPoster asks for the default poster of a 1080p title with the bucket 50 ms away.
// Each is of another copy, which either has an index or is not known at all.
func BenchmarkColdPoster(b *testing.B) {
	source := filepath.Join(b.TempDir(), "film.mp4")
	if err := os.WriteFile(source, encodedFilm(b, "testsrc2=s=1920x1080:r=5:d=12,noise=c0s=8", "-g 10 -coder cabac"), 0o600); err != nil {
		b.Fatal(err)
	}
	for _, name := range []string{"indexed", "unknown"} {
		b.Run(name, func(b *testing.B) {
			bucket := archivetest.StartBucket(b)
			bucket.SetLatency(50 * time.Millisecond)
			o := origintest.Start(b, func(c *config.Config) {
				c.Archive.URL, c.Archive.Endpoint, c.Archive.Region = bucket.URL(), bucket.Endpoint, "us-east-1"
				onDemand(c)
				usingFFmpeg(b)(c)
			})
			for n := 0; b.Loop(); n++ {
				b.StopTimer()
				key := fmt.Sprint("film", n, ".mp4")
				if err := bucket.PutFile(key, source); err != nil {
					b.Fatal(err)
				}
				if name == "indexed" {
					do(b, http.MethodHead, o.MasterURL(key)).Want(b, http.StatusOK)
				}
				b.StartTimer()
				get(b, o.Public+server.Poster.Path(key)).Want(b, http.StatusOK)
			}
		})
	}
}
