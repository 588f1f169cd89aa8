package playback

import (
	"fmt"
	"math"
	"net/http"
	"net/url"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

// withFFmpeg undoes the one departure of origintest from the default settings.
func withFFmpeg(c *config.Config) { c.Derive.FFmpeg = config.Default().Derive.FFmpeg }

// The titles here are silent for a moment, until the seventh bar of barCard first turns white.
// That is their clapperboard.
var (
	brief = span{0, 5}
	pause = span{2.4, 3.2}

	clapped = truth{duration: brief.To, hertz: silent(pause, melody(mainHertz))}
)

func clap(stretch span) string {
	return fmt.Sprintf("%s,aeval='val(0)*not(between(t+%v,%v,%v))'", audio(stretch), stretch.From, pause.From, pause.To)
}

func converted(name string, args ...string) recipe {
	return recipe{title{name: name, want: clapped}, encoded(append([]string{bars(brief, "160x90", "25"), clap(brief)}, args...)...)}
}

// convertedRecipes are titles that browsers play only by derived tracks.
var convertedRecipes = []recipe{
	converted("pcm.mov", h264, "-c:a pcm_s16le"),
	converted("eac3.mkv", h264, "-c:a eac3 -ac 6"),
	converted("dts.mkv", h264, "-c:a dca -strict experimental"),
	converted("xvid.avi", "-c:v mpeg4 -q:v 3 -vtag XVID -c:a libmp3lame"),
	converted("vp8.webm", "-c:v libvpx -deadline realtime -c:a libvorbis"),
	converted("mpeg2.ts", "-c:v mpeg2video -q:v 3 -flags +ildct+ilme -c:a mp2"),
	{
		title{name: "prores.mov", want: truth{duration: brief.To, hertz: clapped.hertz, aspect: 9.0 / 16}},
		turned(0, -1, bars(brief, "90x160", "25"), clap(brief), "-vf transpose=clock -c:v prores -profile:v 0 -c:a pcm_s24le"),
	},
}

// timedRecipes are more such titles, of which only the timing is judged.
var timedRecipes = []recipe{
	converted("film.mpg", "-c:v mpeg1video -q:v 3 -c:a mp2"),
	converted("film.flv", h264, aac),
	{title{name: "sound-first.ts"}, encoded("-itsoffset 0.4", video(span{0.4, 5}), clap(brief), "-fps_mode passthrough", h264, "-c:a mp2")},
	{title{name: "sound-late.ts"}, encoded(video(brief), "-itsoffset 0.7", clap(span{0.7, 5}), h264, "-c:a eac3")},
	{title{name: "sound-first.mkv"}, encoded("-itsoffset 0.4", video(span{0.4, 5}), clap(brief), "-fps_mode passthrough", h264, "-c:a pcm_s16le")},
	{title{name: "trimmed.mov"}, remuxed("-ss 0.7 -i tmp.mp4", video(brief), clap(brief), h264, "-c:a ac3")},
}

// awaitPlaylist asks for a multivariant playlist until it is as wanted. Jobs run at the lowest
// priority, so on a busy machine that can take long.
func awaitPlaylist(t *testing.T, address string, wanted func(text string) bool) (text string) {
	t.Helper()
	for deadline := time.Now().Add(5 * time.Minute); time.Now().Before(deadline); time.Sleep(100 * time.Millisecond) {
		if r := origintest.Get(t, address); r.Status != http.StatusServiceUnavailable {
			if text = string(r.Want(t, http.StatusOK).Body); wanted(text) {
				return text
			}
		}
	}
	t.Fatalf("%s lacks its derived tracks:\n%s", address, text)
	return ""
}

func hasAAC(playlist string) bool { return strings.Contains(playlist, `,mp4a.40.2"`) }

// urisAfter returns the resolved URIs that a pattern captures in a playlist.
func urisAfter(pattern, address, playlist string) (uris []string) {
	base, _ := url.Parse(address)
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(playlist, -1) {
		u, _ := base.Parse(m[1])
		uris = append(uris, u.String())
	}
	return uris
}

const variantURIs, aacURIs = `STREAM-INF:.*AUDIO=.*\n(.*)`, `GROUP-ID="audio-aac.*URI="(.*)"`

// soundLag returns how long after the picture of the clapperboard its sound comes. The judge's
// ear is too slow for that, so ffmpeg looks and listens.
func soundLag(t *testing.T, picture, sound string) float64 {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), tooltest.Tool(t, "ffmpeg"), "-nostdin", "-copyts", "-i", picture, "-i", sound, "-map", "0:v:0", "-map", "1:a:0",
		"-vf", "crop=4:4:0.65*iw-2:ih/2-2,blackdetect=d=0.5:pix_th=0.5", "-af", "silencedetect=noise=0.05:duration=0.75", "-f", "null", "-").CombinedOutput()
	var ends [2]float64
	for i, event := range []string{"black_end", "silence_end"} {
		m := regexp.MustCompile(event + `: ?([\d.]+)`).FindSubmatch(out)
		if err != nil || m == nil {
			t.Fatalf("ffmpeg finds no %s: %v\n%s", event, err, out)
		}
		ends[i], _ = strconv.ParseFloat(string(m[1]), 64)
	}
	return ends[1] - ends[0]
}

func wantTimingOfSource(t *testing.T, o *origintest.Origin, ti title, playlist string) {
	t.Helper()
	const slack = 0.03
	address, source := o.MasterURL(ti.key), filepath.Join(o.Archive, ti.key)
	want := soundLag(t, source, source)
	sounds := urisAfter(aacURIs, address, playlist)
	for i, picture := range slices.Compact(urisAfter(variantURIs, address, playlist)) {
		got := soundLag(t, picture, sounds[min(i, len(sounds)-1)])
		if t.Logf("the sound lags by %.3f s, and in the source by %.3f s", got, want); math.Abs(got-want) > slack {
			t.Errorf("that is over %v s apart", slack)
		}
	}
}

func TestConvertedTitlesPlayInStep(t *testing.T) {
	o, j := origintest.Start(t, withFFmpeg), newJudge(t)
	players := map[string][]string{}
	for _, r := range convertedRecipes {
		players[r.name] = []string{"hlsjs"}
	}
	players["eac3.mkv"] = append(players["eac3.mkv"], "shaka", "dashjs") // each must pass over the original
	sideBySide(t, slices.Concat(convertedRecipes, timedRecipes), func(r recipe) string { return r.name }, func(t *testing.T, r recipe) {
		ti := r.produce(t, o)
		wantTimingOfSource(t, o, ti, awaitPlaylist(t, o.MasterURL(ti.key), hasAAC))
		sideBySide(t, players[r.name], strings.Clone, func(t *testing.T, player string) {
			j.wantNoFaults(t, ti, viewing{Player: player, URL: ti.url(o, player)})
		})
	})
}

func TestOneUploadBecomesALadder(t *testing.T) {
	o := origintest.Start(t, func(c *config.Config) {
		withFFmpeg(c)
		c.Derive.Ladder = config.LadderAlways
	})
	ti := recipe{
		title{name: "720p.mp4", want: truth{hertz: clapped.hertz}},
		encoded(bars(short, "1280x720", "10"), clap(short), h264, "-preset ultrafast -g 20", aac),
	}.produce(t, o)
	ti.want.card.precision = 0.1
	address := o.MasterURL(ti.key)
	playlist := awaitPlaylist(t, address, func(text string) bool { return strings.Count(text, "#EXT-X-STREAM-INF") >= 4 })

	var times []string
	for _, variant := range urisAfter(variantURIs, address, playlist) {
		text := origintest.Get(t, variant).Want(t, http.StatusOK).Body
		times = append(times, fmt.Sprintf("%s", regexp.MustCompile(`#EXTINF.*`).FindAll(text, -1)))
	}
	if len(times) < 4 || len(slices.Compact(slices.Clone(times))) > 1 {
		t.Errorf("the rungs' segments are %q", times)
	}
	wantTimingOfSource(t, o, ti, playlist)

	j := newJudge(t)
	sideBySide(t, []int{480, 720}, strconv.Itoa, func(t *testing.T, height int) {
		j.wantNoFaults(t, ti, viewing{Player: "hlsjs", URL: address, SwitchTo: height})
	})
	t.Run("hls-check", func(t *testing.T) {
		checker := tooltest.Shared(t, "checks/hls-check")
		if out, err := exec.CommandContext(t.Context(), "python3", checker, address, filepath.Join(o.Archive, ti.key)).CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, out)
		}
	})
}
