package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"origin/internal/config"
	"origin/internal/demo"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

func quickRescan(c *config.Config) { c.Catalog.Rescan = 50 * time.Millisecond }

func encode(t *testing.T, name string, args ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(mediatest.Encode(t, name, args...))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// The key would run as a script if any page took it for markup. URLs are signed,
// so the console has to pass a token on too.
func TestConsoleUploadsPlaysSeeksAndPurges(t *testing.T) {
	const key = `<img src=x onerror=alert(1)>"'.mp4`
	if _, err := os.Stat(filepath.Join(tooltest.Checkout(t), "web/static/vendor")); err != nil {
		tooltest.Missing(t, "hls.js is not built in; `make player` adds it")
	}
	film := encode(t, "film.mp4", "-f", "lavfi", "-i", "testsrc2=duration=60:size=160x90", "-c:v", "libx264", "-preset", "ultrafast", "-g", "50")
	o := origintest.Start(t, func(c *config.Config) { c.Signing.Keys = []string{strings.Repeat("k", 32)} })
	c := openConsole(t, o, "")
	showsKey := func(selector string) {
		t.Helper()
		c.awaitIn(selector, key)
		if eval[bool](c.browser, `document.querySelector("[onerror]") !== null`) {
			t.Fatalf("the key has become an element by the time that %s shows it", selector)
		}
	}

	c.awaitText("No titles yet")
	c.drop(key, film)
	c.awaitText("1 of 1 file uploaded")
	showsKey("#uploads")
	showsKey("#titles")
	c.press("Clear")
	c.press(key)
	showsKey("h1")

	c.press("Play")
	c.awaitPlayingPast(1)
	c.await(`document.querySelector("video").src.startsWith("blob:") && document.querySelectorAll(".crowd > i").length === 1`)
	c.clickAt(".lane.disk", 0.75)
	c.await(`Math.abs(document.querySelector("video").currentTime - 45) < 5`)
	c.awaitPlayingPast(46)
	c.awaitText("These links only play")
	playlist := eval[string](c.browser, `document.querySelector("#playlist").value`)
	origintest.Get(t, strings.NewReplacer("/hls/", "/raw/", "/master.m3u8", "").Replace(playlist)).Want(t, http.StatusForbidden)

	c.press("Overview")
	showsKey("ol.watched")
	c.awaitText("1 let in")
	c.press(key)

	c.press("Pin " + key)
	showsKey(".toast")
	c.awaitIn("#verdict", "until it is unpinned")
	c.awaitText("100% on disk")
	c.press("Purge " + key)
	c.await(`document.querySelector(".lane.disk > i") === null`)
	if runs := o.Metric("origin_cache_runs"); runs != 0 {
		t.Errorf("%v runs are on disk after a purge", runs)
	}

	c.press("Library")
	c.press("Delete " + key)
	showsKey("dialog")
	c.press("Delete")
	c.awaitText("No titles yet")
	if _, err := os.Stat(filepath.Join(o.Archive, key)); err == nil {
		t.Error("the file is still in the archive")
	}
	if others := eval[[]string](c.browser, `performance.getEntriesByType("resource").map((entry) => entry.name)
		.filter((url) => ![%s, %s].includes(new URL(url).origin))`, o.Admin, o.Public); len(others) > 0 {
		t.Errorf("the console has asked other sites for %q", others)
	}
}

func TestConsolePlaysWithTheBrowsersOwnHLS(t *testing.T) {
	const key = "Été à Tromsø.ts"
	o := origintest.Start(t, func(c *config.Config) {
		if err := demo.Fill(c.Archive.URL); err != nil {
			t.Fatal(err)
		}
	})
	c := console{newBrowser(t)}
	if eval[string](c.browser, `new Audio().canPlayType("application/vnd.apple.mpegurl")`) == "" {
		t.Skip("this Chromium is too old to play HLS by itself")
	}
	c.beforeEachPage("delete window.MediaSource") // hls.js cannot run without it.
	c.do(chromedp.Navigate(o.Admin))
	c.press(key)
	c.press("Play")
	c.awaitPlayingPast(1)
	c.await(`document.querySelector("video").src === %s`, o.MasterURL(key))
	c.clickAt(".lane.disk", 0.8)
	c.awaitPlayingPast(97)
}

func TestConsoleSaysWhatIsWrong(t *testing.T) {
	o := origintest.Start(t, func(c *config.Config) {
		quickRescan(c)
		c.Limits.Upload = config.MiB
	})
	o.Put("mpeg2.ts", encode(t, "mpeg2.ts", "-f", "lavfi", "-i", "testsrc2=duration=2", "-c:v", "mpeg2video"))
	o.Put("notes.ts", []byte("export const notAFilm = true;"))
	c := openConsole(t, o, "#title=absent.ts", "/absent.ts", "/overview", "/notes.ts") // Chromium logs each failed request.

	c.press("Back to the library")
	c.awaitIn(".remark.warn", "MPEG-2 video")
	c.press("mpeg2.ts")
	c.awaitText("This browser cannot play MPEG-2 video")
	c.press("Library")
	c.awaitIn(".remark.bad", "is not MPEG-TS")
	c.press("notes.ts")
	c.awaitIn("#slate", "is not MPEG-TS")

	c.drop("large.ts", make([]byte, 1<<20+1))
	c.awaitText("limits.upload allows 1 MiB")
	c.drop("notes.ts", clockFilm(t))
	c.awaitText("already has a file by this name")
	c.press("Replace")
	c.awaitIn(".badge", "Ready")

	o.Stop()
	c.awaitIn("#trouble", "the server does not answer")
}

func TestConsoleSearchesAndTurnsPages(t *testing.T) {
	o := origintest.Start(t, quickRescan)
	for i := range 51 {
		o.Put(fmt.Sprintf("%02d & Co.ts", i), []byte("no film"))
	}
	origintest.Eventually(t, "all are listed", func() bool { return len(o.Titles()) == 51 })

	c := openConsole(t, o, "")
	c.press("Next")
	c.awaitRows(1)
	c.awaitIn("#titles", "50 & Co.ts")
	c.press("Previous")
	c.awaitRows(50)

	// KeyEvent would type the slash even though the page has taken it as a shortcut.
	eval[bool](c.browser, `dispatchEvent(new KeyboardEvent("keydown", { key: "/" }))`)
	c.do(chromedp.KeyEvent("7 & co"))
	c.awaitRows(5)
	c.do(chromedp.Reload())
	c.awaitRows(5)
	c.press("Ready")
	c.awaitText("Nothing matches “7 & co”")
}

func TestConsoleSignsInAndOut(t *testing.T) {
	o := origintest.Start(t, func(c *config.Config) { c.Admin.Token = "open sesame" })
	c := openConsole(t, o, "#overview", "/", "overview") // Chromium logs each 401.

	c.submit("open barley")
	c.awaitText("That is not this server’s token")
	c.submit("open sesame")
	c.awaitText("Throughput by source")
	if cookies := eval[string](c.browser, "document.cookie"); cookies != "" {
		t.Errorf("a script can read the cookie %q", cookies)
	}

	c.do(chromedp.Reload())
	c.leave(func() { c.press("Sign out") })
	c.awaitText("Sign in to origin")
}

func TestConsoleChartStartsAfreshWhenTheServersClockGoesBack(t *testing.T) {
	o := origintest.Start(t, nil)
	c := console{newBrowser(t)}
	c.beforeEachPage(`{
		window.behind = 0;
		const { json } = Response.prototype;
		Response.prototype.json = async function () {
			const body = await json.call(this);
			if (this.url.endsWith("/overview")) body.time = new Date(Date.parse(body.time) - behind).toISOString();
			return body;
		};
	}`)
	c.do(chromedp.Navigate(o.Admin))
	eval[bool](c.browser, `import("/pulse.js").then((module) => {
		window.pulse = module;
		pulse.watchPulse(new AbortController().signal, ({ time }) => (window.stepped = Date.now() - Date.parse(time) > 1800e3));
		return true;
	})`)
	c.await(`pulse.rates().length > 0`)
	eval[float64](c.browser, `behind = 3600e3`)
	c.await(`stepped && pulse.rates().length > 0`)
	if ahead := eval[[]float64](c.browser, `pulse.rates().map(({ ago }) => ago).filter((ago) => ago < 0)`); len(ahead) > 0 {
		t.Errorf("the chart has points at %v s ago", ahead)
	}
}
