package e2e

import (
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

// A browser is stricter than ffmpeg about delimiters and the names of codecs.
func TestHLSJSPlaysMP4AndMatroska(t *testing.T) {
	const film = "-f lavfi -i color=size=16x16:rate=25:duration=10,geq=lum=16+3*T:cb=128:cr=128,scale=160:90 " +
		"-f lavfi -i sine=duration=10:sample_rate=48000 -c:v libx264 -preset veryfast -g 50 "
	site := hlsjsSite(t)
	o := origintest.Start(t, nil)
	b := newBrowser(t)
	for name, args := range map[string]string{"delimiters.mp4": "-x264-params aud=1 -c:a aac", "mp2.mkv": "-ac 2 -c:a mp2"} {
		data, err := os.ReadFile(mediatest.Encode(t, name, strings.Fields(film+args)...))
		if err != nil {
			t.Fatal(err)
		}
		o.Put(name, data)
		b.do(chromedp.Navigate(site))
		eval[viewing](b, "start(%s, 7)", o.MasterURL(name)).wantFrom(t, 7)
	}
}
