package node_test

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/server"
	"origin/internal/token"
)

// mpd is what the tests read of an MPD.
type mpd struct {
	Duration string `xml:"mediaPresentationDuration,attr"`
	BaseURL  string
	Sets     []struct {
		Label           string
		Representations []struct {
			BaseURL  string
			Template struct {
				Offset   int    `xml:"presentationTimeOffset,attr"`
				Init     string `xml:"initialization,attr"`
				Media    string `xml:"media,attr"`
				Start    int    `xml:"startNumber,attr"`
				Timeline []struct {
					Repeat int `xml:"r,attr"`
				} `xml:"SegmentTimeline>S"`
			} `xml:"SegmentTemplate"`
		} `xml:"Representation"`
	} `xml:"Period>AdaptationSet"`

	urls []string // all that it leads to
}

func fetchMPD(t *testing.T, address string) (m mpd) {
	t.Helper()
	response := get(t, address).Want(t, http.StatusOK)
	must(t, xml.Unmarshal(response.Body, &m))
	if got := response.Header.Get("Content-Type"); got != "application/dash+xml" {
		t.Errorf("the MPD is %s", got)
	}
	base, _ := url.Parse(address)
	base, err := base.Parse(m.BaseURL)
	must(t, err)
	add := func(uri string) {
		u, err := base.Parse(uri)
		must(t, err)
		m.urls = append(m.urls, u.String())
	}
	for _, set := range m.Sets {
		for _, r := range set.Representations {
			if first := r.BaseURL + r.Template.Init; first != "" { // thumbnails have neither
				add(first)
			}
			number := r.Template.Start
			for _, s := range r.Template.Timeline {
				for range s.Repeat + 1 {
					add(strings.Replace(r.Template.Media, "$Number$", fmt.Sprint(number), 1))
					number++
				}
			}
		}
	}
	return m
}

// mediaURLs returns the initialization and media segments of all video and audio.
func (p playlist) mediaURLs() (urls []string) {
	for _, child := range slices.Concat(p.variants(), p.follow("#EXT-X-MEDIA:TYPE=AUDIO")) {
		urls = slices.Concat(urls, child.uris("#EXT-X-MAP"), child.uris("#EXTINF"))
	}
	return urls
}

func (p playlist) seconds() (sum float64) {
	for _, m := range regexp.MustCompile(`#EXTINF:(.*),`).FindAllStringSubmatch(p.text, -1) {
		d, _ := time.ParseDuration(m[1] + "s")
		sum += d.Seconds()
	}
	return sum
}

func bilingual() []byte {
	return mediatest.Film(mediatest.Options{Duration: 20 * time.Second, Bitrate: 200_000, Languages: []string{"eng", "fra"}})
}

func TestHLSAndDASHShareOneSetOfSegmentsAmongAllViewers(t *testing.T) {
	t.Parallel()
	const key = "a b/$1 & <é>?.ts"
	o, _ := onBucket(t, map[string][]byte{key: bilingual()})
	urls := cmafOf(t, o, key).mediaURLs()
	if again := cmafOf(t, o, key).mediaURLs(); len(urls) != 3*(1+4) || !slices.Equal(again, urls) {
		t.Fatalf("one viewer gets %q, and another %q", urls, again)
	}
	if got := fetchMPD(t, o.Public+server.DASH.Path(key)).urls; !slices.Equal(got, urls) {
		t.Errorf("DASH has %q, and HLS %q", got, urls)
	}
	for i, u := range urls {
		whole := get(t, u).Want(t, http.StatusOK)
		kind, box := "audio/mp4", "moof"
		if i < 5 {
			kind = "video/mp4"
		}
		if i%5 == 0 {
			box = "ftyp"
		}
		if h := whole.Header; h.Get("Content-Type") != kind || !strings.Contains(h.Get("Cache-Control"), "immutable") || string(whole.Body[4:8]) != box {
			t.Errorf("%s starts %q, with %v", u, whole.Body[:8], h)
		}
		sameBytes(t, get(t, u, "Range", "bytes=100-399").Want(t, http.StatusPartialContent).Body, whole.Body[100:400])
	}
}

func TestMasterGivesCMAFOnlyWhereTSPlaysWrongly(t *testing.T) {
	t.Parallel()
	gap := mediatest.MP4{Edits: []mediatest.Edit{{Start: 5 * time.Second, Duration: 4 * time.Second}}}
	objects := map[string][]byte{
		"plain.ts": film(1), "trimmed.mp4": gap.Film(mediatest.Options{}), "dubbed/720p.ts": silentVideo(1, 200), "dubbed/en.ts": dub(2),
		"flac.mkv": encoded(t, "a.mkv", "-f lavfi -i testsrc=size=32x32:duration=1 -f lavfi -i sine=duration=1 -pix_fmt yuv420p -c:a flac"),
	}
	for container, want := range map[string]string{"auto": "ts cmaf cmaf cmaf", "ts": "ts ts ts 422", "cmaf": "cmaf cmaf cmaf cmaf"} {
		o, _ := onBucket(t, objects, func(c *config.Config) { c.HLS.Container = container })
		var got []string
		for _, key := range []string{"plain.ts", "trimmed.mp4", "dubbed", "flac.mkv"} {
			got = append(got, containerAt(t, o.MasterURL(key)))
		}
		got = append(got, containerAt(t, o.Public+server.TS.Path("trimmed.mp4")), containerAt(t, o.Public+server.CMAF.Path("plain.ts")))
		if want += " ts cmaf"; strings.Join(got, " ") != want {
			t.Errorf("hls.container %s gives %v, want %s", container, got, want)
		}
		wantText(t, string(get(t, o.Public+server.TS.Path("flac.mkv")).Body), "it has FLAC", "cmaf.m3u8")
	}
}

func encoded(t *testing.T, name, args string) []byte {
	t.Helper()
	b, err := os.ReadFile(mediatest.Encode(t, name, strings.Fields(args)...))
	must(t, err)
	return b
}

func containerAt(t *testing.T, address string) string {
	t.Helper()
	switch status := get(t, address).Status; {
	case status != http.StatusOK:
		return fmt.Sprint(status)
	case strings.Contains(fetchPlaylist(t, address).variants()[0].text, "#EXT-X-MAP"):
		return "cmaf"
	default:
		return "ts"
	}
}

func TestACMAFClipHasTheFragmentsOfItsGOPs(t *testing.T) {
	t.Parallel()
	const cues = "1\n00:00:02,000 --> 00:00:03,000\nBefore\n\n2\n00:00:09,000 --> 00:00:10,000\nInside\n"
	o, _ := onBucket(t, map[string][]byte{"film.ts": bilingual(), "film.en.srt": []byte(cues)})
	whole, clip := cmafOf(t, o, "film.ts"), fetchPlaylist(t, o.Public+server.CMAF.Path("film.ts")+"?start=5&end=13")
	for _, tag := range []string{"#EXT-X-STREAM-INF", "#EXT-X-MEDIA:TYPE=AUDIO"} {
		part := clip.follow(tag)[0]
		if got := part.seconds(); got < 9.95 || got > 10.05 || !bytes.Contains(whole.follow(tag)[0].content(), part.content()) {
			t.Errorf("the clip lasts %v s, or is no part of the title:\n%s", got, part.text)
		}
	}
	wantText(t, string(clip.subtitles()[0].content()), "X-TIMESTAMP-MAP=MPEGTS:0,LOCAL:00:00:00.000", "00:00:09.000 --> 00:00:10.000\nInside")
	if pictures := clip.follow("#EXT-X-I-FRAME-STREAM-INF")[0].segments(); len(pictures) != 5 || string(pictures[4][4:8]) != "moof" {
		t.Errorf("the clip has %d key frames, want 5 fragments", len(pictures))
	}

	m := fetchMPD(t, o.Public+server.DASH.Path("film.ts")+"?start=5&end=13")
	if video := m.Sets[0].Representations[0].Template; m.Duration != "PT10.001S" || video.Offset != 4*90_000 {
		t.Errorf("the MPD lasts %s from %d", m.Duration, video.Offset)
	}
	if got := string(get(t, m.urls[len(m.urls)-1]).Body); got != "WEBVTT\n\n00:00:05.000 --> 00:00:06.000\nInside\n\n" {
		t.Errorf("the clip's subtitles are %q", got)
	}
}

func TestADubIsFittedToItsVideo(t *testing.T) {
	t.Parallel()
	sound := func(seconds int) []byte {
		return mediatest.MP4{}.Film(mediatest.Options{NoVideo: true, Duration: time.Duration(seconds) * time.Second, Bitrate: 30_000})
	}
	video := mediatest.MP4{}.Film(mediatest.Options{NoAudio: true, Duration: time.Minute, Bitrate: 30_000})
	o, _ := onBucket(t, map[string][]byte{"film.mp4": video, "film.de.m4a": sound(57), "film.es.m4a": sound(63)})
	var dubs []playlist
	origintest.Eventually(t, "both dubs are offered", func() bool {
		dubs = fetchPlaylist(t, o.MasterURL("film.mp4")).follow("#EXT-X-MEDIA:TYPE=AUDIO")
		return len(dubs) == 2
	})
	for _, d := range dubs {
		if got := d.seconds(); got < 59.95 || got > 62 || len(d.content()) == 0 {
			t.Errorf("a dub lasts %v s:\n%s", got, d.text)
		}
	}
	for _, u := range fetchMPD(t, o.Public+server.DASH.Path("film.mp4")).urls {
		get(t, u).Want(t, http.StatusOK)
	}
}

func TestChaptersAreWebVTT(t *testing.T) {
	t.Parallel()
	const chapters = ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=3\ntitle=One <b>\n[CHAPTER]\nTIMEBASE=1/1\nSTART=3\nEND=6\ntitle=Two\n"
	list := filepath.Join(t.TempDir(), "chapters.txt")
	must(t, os.WriteFile(list, []byte(chapters), 0o600))
	source := encoded(t, "a.mkv", "-f lavfi -i testsrc=size=32x32:duration=6 -i "+list+" -pix_fmt yuv420p -g 25")
	o, _ := onBucket(t, map[string][]byte{"a.mkv": source, "film.ts": film(1)}, signing)
	links := server.Links{Keys: keys, TTL: time.Hour}

	got := string(get(t, o.Public+links.Of(server.Chapters, "a.mkv")).Want(t, http.StatusOK).Body)
	if want := "WEBVTT\n\n00:00:00.000 --> 00:00:03.000\nOne &lt;b&gt;\n\n00:00:03.000 --> 00:00:06.000\nTwo\n\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	clip := fetchPlaylist(t, o.Public+links.Of(server.CMAF, "a.mkv")+"&start=4")
	link, err := clip.url.Parse(regexp.MustCompile(`VALUE="(.*)"`).FindStringSubmatch(clip.text)[1])
	must(t, err)
	if got := string(get(t, link.String()).Want(t, http.StatusOK).Body); got != "WEBVTT\n\n00:00:00.000 --> 00:00:02.000\nTwo\n\n" {
		t.Errorf("a clip's chapters are %q", got)
	}
	clip = fetchPlaylist(t, o.Public+links.Of(server.CMAF, "a.mkv")+"&end=3")
	link, _ = clip.url.Parse(regexp.MustCompile(`VALUE="(.*)"`).FindStringSubmatch(clip.text)[1])
	if got := string(get(t, link.String()).Body); strings.Contains(got, "Two") {
		t.Errorf("a clip of the first chapter has %q", got)
	}
	wantText(t, string(get(t, o.Public+links.Of(server.Chapters, "film.ts")).Want(t, http.StatusNotFound).Body), "no chapters")
}

func TestCMAFAndDASHNeedATokenAndPassOneOn(t *testing.T) {
	t.Parallel()
	o, _, _ := withFilm(t, signing)
	links := server.Links{Keys: keys, TTL: time.Hour}
	viewing := "?token=" + keys.Sign(token.Viewing, "film.ts", time.Now().Add(time.Hour))
	for _, e := range []*server.Entry{server.TS, server.CMAF, server.DASH} {
		get(t, o.Public+e.Path("film.ts")).Want(t, http.StatusForbidden)
		get(t, o.Public+e.Path("film.ts")+viewing).Want(t, http.StatusForbidden)
	}
	urls := slices.Concat(fetchMPD(t, o.Public+links.Of(server.DASH, "film.ts")).urls, fetchPlaylist(t, o.Public+links.Of(server.CMAF, "film.ts")).mediaURLs())
	for _, u := range urls {
		get(t, u).Want(t, http.StatusOK)
		unsigned, _, _ := strings.Cut(u, "?")
		get(t, unsigned).Want(t, http.StatusForbidden)
	}
}

func TestCMAFNamesOfNothingAreNotFound(t *testing.T) {
	t.Parallel()
	o, _, _ := withFilm(t)
	folder, _ := filepath.Split(cmafOf(t, o, "film.ts").mediaURLs()[0])
	for _, name := range []string{
		"0_m2_s1.m4s", "0_m1_s6.m4s", "0_m1_p2.mp4", "0_m1.m4s", "1_m1_s1.m4s", "a0_m1_s1.m4s", "a2_m1_s1.m4s", "a1.ts", "i1_m1_b0-1.m4s",
		"0_m1_b0-4.m4s", "a1_m1_e2000000000_s9.m4s", "a1_m1_e600000_b20-200.m4s", "0_m1_s1.ts",
	} {
		get(t, folder+name).Want(t, http.StatusNotFound)
	}
	get(t, strings.Replace(folder, "/hls/", "/dash/", 1)+"0_m1_s1.m4s").Want(t, http.StatusNotFound)
}
