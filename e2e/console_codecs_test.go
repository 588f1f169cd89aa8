package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"origin/internal/origintest"
	"origin/internal/tooltest"
)

func TestConsolePlaysTitlesThatNeedCMAF(t *testing.T) {
	if _, err := os.Stat(filepath.Join(tooltest.Checkout(t), "web/static/vendor")); err != nil {
		tooltest.Missing(t, "hls.js is not built in; `make player` adds it")
	}
	o := origintest.Start(t, quickRescan)
	c := openConsole(t, o, "")
	for _, title := range []struct{ key, args, codecs string }{
		{"vp9.webm", "-c:v libvpx-vp9 -deadline realtime -c:a libopus", "VP9, Opus"},
		{"av1.mkv", "-c:v libaom-av1 -usage realtime -cpu-used 8 -c:a flac", "AV1, FLAC"},
		{"dolby.mkv", "-map 0 -map 1 -map 1 -c:v libx264 -preset ultrafast -c:a:0 eac3 -c:a:1 aac", "H.264, E-AC-3"},
	} {
		const inputs = "-f lavfi -i testsrc2=size=160x96:duration=4 -f lavfi -i sine=duration=4:sample_rate=48000 "
		o.Put(title.key, encode(t, title.key, strings.Fields(inputs+title.args)...))
		o.Await(title.key, "ready")
		c.awaitIn("#titles", title.key)
		c.press(title.key)
		c.awaitText(title.codecs)
		c.awaitIn("#players", "Firefox")
		origintest.Get(t, eval[string](c.browser, `document.querySelector("#dash").value`)).Want(t, http.StatusOK)
		c.press("Play")
		c.awaitPlayingPast(1)
		c.press("Library")
	}
}
