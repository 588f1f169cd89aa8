package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"origin/internal/config"
	"origin/internal/demo"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

func TestPagePlaysADemoTitle(t *testing.T) {
	const key = "Été à Tromsø.ts"
	o := origintest.Start(t, func(c *config.Config) {
		if err := demo.Fill(c.Archive.URL); err != nil {
			t.Fatal(err)
		}
	})
	play := func(b *browser, source string) {
		b.t.Helper()
		b.do(chromedp.Navigate(o.Admin))
		b.choose(key)
		b.awaitPlaying()
		b.await(`document.querySelector("video").src.startsWith(%s)`, source)
		b.await(`document.querySelector("#playlist").value === %s`, o.MasterURL(key))
		b.awaitText("shorts/still-water.ts")

		eval[float64](b, `document.querySelector("video").currentTime = 100`)
		b.await(`document.querySelector("video").currentTime > 101`)
	}

	t.Run("with hls.js", func(t *testing.T) {
		if _, err := os.Stat(filepath.Join(tooltest.Checkout(t), "web/static/vendor")); err != nil {
			tooltest.Missing(t, "hls.js is not built in; `make player` adds it")
		}
		play(newBrowser(t), "blob:")
	})
	t.Run("with the browser's own HLS", func(t *testing.T) {
		b := newBrowser(t)
		if eval[string](b, `new Audio().canPlayType("application/vnd.apple.mpegurl")`) == "" {
			t.Skip("this Chromium is too old to play HLS by itself")
		}
		b.beforeEachPage("delete window.MediaSource") // hls.js cannot run without it.
		play(b, o.Public)
	})
}

func TestPageKeepsAKeyAsText(t *testing.T) {
	const key = `<img src=x onerror=alert(1)>"'.ts`
	o := origintest.Start(t, nil)
	o.Put(key, clockFilm(t))
	o.Play(key)

	b := newBrowser(t)
	b.do(chromedp.Navigate(o.Admin))
	b.choose(key)
	b.awaitPlaying()
	b.await(`document.querySelector("#key").textContent === %s`, key)
	if eval[bool](b, `document.querySelector("[onerror]") !== null`) {
		t.Error("the key became an element")
	}
}

func TestPageFollowsTheArchiveAndSaysWhatWillNotPlay(t *testing.T) {
	o := origintest.Start(t, func(c *config.Config) { c.Catalog.Rescan = 50 * time.Millisecond })
	b := newBrowser(t)
	b.do(chromedp.Navigate(o.Admin))
	b.awaitText("No titles yet")

	mpeg2, err := os.ReadFile(mediatest.Encode(t, "mpeg2.ts", "-f", "lavfi", "-i", "testsrc2=duration=2", "-c:v", "mpeg2video"))
	if err != nil {
		t.Fatal(err)
	}
	o.Put("mpeg2.ts", mpeg2)
	o.Put("notes.ts", []byte("export const notAFilm = true;"))

	b.choose("notes.ts")
	b.awaitText("This file cannot be played")
	b.await(`document.querySelector("#slate").textContent.includes(%s)`, o.Await("notes.ts", "failed").Error)
	b.choose("mpeg2.ts")
	b.awaitText("This browser cannot play MPEG-2 video")
}

func TestPageTurnsPages(t *testing.T) {
	o := origintest.Start(t, func(c *config.Config) { c.Catalog.Rescan = 50 * time.Millisecond })
	for i := range 101 {
		o.Put(fmt.Sprintf("%03d & co.ts", i), []byte("no film"))
	}
	origintest.Eventually(t, "all are listed", func() bool { return len(o.Titles()) == 101 })

	b := newBrowser(t)
	b.do(chromedp.Navigate(o.Admin), chromedp.Click(chromedp.CSS("#next-page")))
	b.await(`document.querySelector("#titles .name").textContent === "100 & co.ts"`)
	b.do(chromedp.Click(chromedp.CSS("#first-page")))
	b.await(`document.querySelectorAll("#titles a").length === 100`)
}

func TestPageAsksForTheToken(t *testing.T) {
	o := origintest.Start(t, func(c *config.Config) { c.Admin.Token = "open sesame" })
	b := newBrowser(t, "/api/v1/server", "after=") // Chromium logs each 401.
	b.do(chromedp.Navigate(o.Admin))

	b.awaitText("Enter the admin token")
	b.do(chromedp.KeyEvent("open barley" + kb.Enter))
	b.awaitText("did not accept that token")
	b.do(chromedp.KeyEvent("open sesame" + kb.Enter))
	b.awaitText("No titles yet")

	b.do(chromedp.Reload())
	b.awaitText("No titles yet")
}

// choose waits until the page lists a key, and picks it with the keyboard.
func (b *browser) choose(key string) {
	b.t.Helper()
	const link = `[...document.querySelectorAll("#titles .name")].find((name) => name.textContent === %s)?.closest("a")`
	b.await("!!"+link, key)
	eval[chromedp.Void](b, link+".focus()", key)
	b.do(chromedp.KeyEvent(kb.Enter))
}

func (b *browser) awaitText(text string) {
	b.t.Helper()
	b.await("document.body.innerText.includes(%s)", text)
}

func (b *browser) awaitPlaying() {
	b.t.Helper()
	b.await(`((video) => video.checkVisibility() && video.currentTime > 1 &&
		video.getVideoPlaybackQuality().totalVideoFrames > 20)(document.querySelector("video"))`)
}
