package e2e

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/chromedp/chromedp"

	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

const englishHertz, frenchHertz = 440, 1320

// dubbedClock is like clockFilm, with a tone for each of two languages.
func dubbedClock(t *testing.T, name string, height int) []byte {
	t.Helper()
	tone := func(hertz int) string { return fmt.Sprintf("sine=%d:duration=40:sample_rate=22050", hertz) }
	data, err := os.ReadFile(mediatest.Encode(t, name,
		"-f", "lavfi", "-i", fmt.Sprintf("color=size=16x16:rate=25:duration=40,geq=lum=16+3*T:cb=128:cr=128,scale=%d:%d,setsar=1", height*16/9, height),
		"-f", "lavfi", "-i", tone(englishHertz), "-f", "lavfi", "-i", tone(frenchHertz),
		"-map", "0", "-map", "1", "-map", "2", "-metadata:s:a:0", "language=eng", "-metadata:s:a:1", "language=fra",
		"-c:v", "libx264", "-preset", "veryfast", "-g", "50", "-sc_threshold", "0", "-c:a", "aac", "-b:a", "24k"))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// A reading is a viewing that starts as a cue appears.
type reading struct {
	viewing
	Text               string
	StartTime, EndTime float64
}

func TestHLSJSSwitchesRenditionsAndLanguagesAndShowsCues(t *testing.T) {
	site := hlsjsSite(t)
	o := origintest.Start(t, nil)
	o.Put("clock/144p.ts", dubbedClock(t, "144p.ts", 144))
	o.Put("clock/180p.mp4", dubbedClock(t, "180p.mp4", 180))
	o.Put("clock/clock.de.srt", []byte("1\r\n00:00:25,000 --> 00:00:28,000\r\nF\xfcnfundzwanzig\r\n"))
	b := newBrowser(t)
	b.do(chromedp.Navigate(site))

	eval[viewing](b, "start(%s, 1)", o.MasterURL("clock")).wantFrom(t, 1)
	for _, height := range []int{144, 180} {
		v := eval[viewing](b, "showHeight(%s)", height)
		v.wantFrom(t, v.Pictures[0].Time)
	}
	eval[bool](b, "hear('en', %s)", englishHertz)
	eval[bool](b, "hear('fr', %s)", frenchHertz)
	eval[reading](b, "read('de', 24)").wantCueAt(t, 25)

	b.do(chromedp.Navigate(site))
	eval[viewing](b, "start(%s, 1)", o.MasterURL("clock")+"?start=21&end=33")
	eval[reading](b, "read('de', 4)").wantCueAt(t, 5)
}

// wantCueAt checks that the cue for 25 s came at a player's time, over the
// picture for 25 s.
func (r reading) wantCueAt(t *testing.T, position float64) {
	t.Helper()
	// hls.js counts from the first sample that it loads, which may be of audio.
	const slack = 0.15
	if r.Text != "Fünfundzwanzig" || math.Abs(r.StartTime-position) > slack || math.Abs(r.EndTime-position-3) > slack {
		t.Errorf("the cue is %q from %.3f s to %.3f s, want it from %v s", r.Text, r.StartTime, r.EndTime, position)
	}
	first := r.Pictures[0]
	if under := first.Grey/greyPerSecond - (first.Time - r.StartTime); math.Abs(under-25) > 1 {
		t.Errorf("the cue starts over the picture for %.2f s", under)
	}
}
