package e2e

import (
	"testing"

	"github.com/chromedp/chromedp"

	"origin/internal/origintest"
)

func TestHLSJSPlaysTheAACBesideAC3(t *testing.T) {
	const aacHertz = 1320
	site := hlsjsSite(t)
	o := origintest.Start(t, nil)
	o.Put("surround.mkv", encode(t, "surround.mkv",
		"-f", "lavfi", "-i", "color=size=16x16:rate=25:duration=20,geq=lum=16+3*T:cb=128:cr=128,scale=256:144,setsar=1",
		"-f", "lavfi", "-i", "sine=440:duration=20:sample_rate=48000",
		"-f", "lavfi", "-i", "sine=1320:duration=20:sample_rate=22050",
		"-map", "0", "-map", "1", "-map", "2", "-metadata:s:a", "language=eng",
		"-c:v", "libx264", "-preset", "veryfast", "-g", "50", "-c:a:0", "ac3", "-c:a:1", "aac"))
	b := newBrowser(t)
	b.do(chromedp.Navigate(site))

	eval[viewing](b, "start(%s, 1)", o.MasterURL("surround.mkv")).wantFrom(t, 1)
	eval[bool](b, "hear('en', %s)", aacHertz)
}
