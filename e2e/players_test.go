package e2e

import (
	"bytes"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

// greyPerSecond is how fast clockFilm brightens: 3 of the 219 steps of video
// luma, on a screen's scale of 255.
const greyPerSecond = 3 * 255.0 / 219

// clockFilm returns a minute of H.264 and AAC that fades from black, so that a
// picture tells its own time. It has PAT and PMT only once, which leaves a
// plain byte range of it unplayable.
func clockFilm(t *testing.T) []byte {
	t.Helper()
	data, err := os.ReadFile(mediatest.Encode(t, "clock.ts",
		"-f", "lavfi", "-i", "color=size=16x16:rate=25:duration=60,geq=lum=16+3*T:cb=128:cr=128,scale=320:180",
		"-f", "lavfi", "-i", "sine=duration=60:sample_rate=48000",
		"-c:v", "libx264", "-preset", "veryfast", "-g", "50", "-c:a", "aac", "-b:a", "32k"))
	if err != nil {
		t.Fatal(err)
	}
	const pat, pmt = 0, 0x1000
	var film []byte
	seen := map[int]bool{}
	for packet := range slices.Chunk(data, 188) {
		pid := int(packet[1]&0x1f)<<8 | int(packet[2])
		if !seen[pid] || (pid != pat && pid != pmt) {
			film = append(film, packet...)
		}
		seen[pid] = true
	}
	return film
}

func TestHLSJSStartsMidTitleAndSeeks(t *testing.T) {
	site := hlsjsSite(t)
	o := origintest.Start(t, nil)
	o.Put("clock.ts", clockFilm(t))
	b := newBrowser(t)
	b.do(chromedp.Navigate(site))

	started := eval[viewing](b, "start(%s, 27)", o.MasterURL("clock.ts"))
	started.wantFrom(t, 27)
	if started.BufferedFrom < 18 {
		t.Errorf("the buffer starts at %.1f s, so the player did not start mid-title", started.BufferedFrom)
	}
	for _, position := range []float64{51, 9} {
		eval[viewing](b, "seek(%s)", position).wantFrom(t, position)
	}
}

// A viewing is a second of playback, as testdata/index.html reports it.
type viewing struct {
	Pictures []struct {
		Time float64 `json:"time"`
		Grey float64 `json:"grey"`
	} `json:"pictures"`
	BufferedFrom float64 `json:"bufferedFrom"`
	AudioBytes   int     `json:"audioBytes"`
}

func (v viewing) wantFrom(t *testing.T, position float64) {
	t.Helper()
	if first := v.Pictures[0].Time; math.Abs(first-position) > 1 {
		t.Errorf("the first picture is at %.2f s, want %v s", first, position)
	}
	for _, picture := range v.Pictures {
		if shows := picture.Grey / greyPerSecond; math.Abs(shows-picture.Time) > 1 {
			t.Fatalf("the picture at %.2f s is the film's picture for %.2f s", picture.Time, shows)
		}
	}
	if v.AudioBytes == 0 {
		t.Error("no sound was decoded")
	}
}

// hlsjsSite serves a player from another origin than the server's, as a
// customer's site does, and returns its URL.
func hlsjsSite(t *testing.T) string {
	t.Helper()
	library := filepath.Join(tooltest.Checkout(t), "web/node_modules/hls.js/dist/hls.min.js")
	if _, err := os.Stat(library); err != nil {
		tooltest.Missing(t, "hls.js is not installed; `make player` installs it")
	}
	mux := http.NewServeMux()
	mux.Handle("/", http.FileServer(http.Dir("testdata")))
	mux.HandleFunc("/hls.js", func(w http.ResponseWriter, r *http.Request) { http.ServeFile(w, r, library) })
	site := httptest.NewServer(mux)
	t.Cleanup(site.Close)
	return site.URL
}

func TestFFmpegPlaysEveryFrame(t *testing.T) {
	o := origintest.Start(t, nil)
	o.Put("clock.ts", clockFilm(t))

	for _, track := range []string{"v", "a"} {
		want := decodedFrames(t, filepath.Join(o.Archive, "clock.ts"), track)
		got := decodedFrames(t, o.MasterURL("clock.ts"), track)
		if len(got) != len(want) || len(got) < 60*25 {
			t.Fatalf("track %s has %d frames over HLS and %d in the file", track, len(got), len(want))
		}
		for i := range want {
			if got[i] != want[i] {
				t.Fatalf("frame %d of track %s is\n%s over HLS, and\n%s in the file", i, track, got[i], want[i])
			}
		}
	}
}

// decodedFrames returns the time, size and checksum of each frame of a track.
// ffmpeg skips a bad segment with only a warning, so any warning fails the test.
func decodedFrames(t *testing.T, input, track string) []string {
	t.Helper()
	var warnings bytes.Buffer
	ffmpeg := exec.CommandContext(t.Context(), tooltest.Tool(t, "ffmpeg"), "-nostdin", "-v", "warning",
		"-i", input, "-map", "0:"+track, "-fps_mode", "passthrough", "-f", "framecrc", "-")
	ffmpeg.Stderr = &warnings
	out, err := ffmpeg.Output()
	if err != nil || warnings.Len() > 0 {
		t.Fatalf("ffmpeg on %s: %v\n%s", input, err, &warnings)
	}
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	return slices.DeleteFunc(lines, func(line string) bool { return strings.HasPrefix(line, "#") })
}
