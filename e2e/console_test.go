package e2e

import (
	"encoding/base64"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"origin/internal/origintest"
)

// A console is a browser on an origin's console, which it works by keyboard.
type console struct{ *browser }

func openConsole(t *testing.T, o *origintest.Origin, fragment string, tolerated ...string) console {
	t.Helper()
	c := console{newBrowser(t, tolerated...)}
	c.beforeEachPage(`window.alert = () => console.error("a key has run as a script")`)
	c.do(chromedp.Navigate(o.Admin + "/" + fragment))
	return c
}

// press waits for a control that can be used and is called name, and presses Enter on it.
func (c console) press(name string) {
	c.t.Helper()
	c.await(`[...document.querySelectorAll("a, button:enabled")].some((control) =>
		[control.ariaLabel, control.textContent].includes(%s) && (control.focus(), control === document.activeElement))`, name)
	c.do(chromedp.KeyEvent(kb.Enter))
}

// drop lets go of a file over the page.
func (c console) drop(name string, content []byte) {
	c.t.Helper()
	eval[bool](c.browser, `{
		const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File([Uint8Array.from(atob(%s), (c) => c.charCodeAt(0))], %s));
		document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
	}`, base64.StdEncoding.EncodeToString(content), name)
}

// awaitIn waits until an element shows some text.
func (c console) awaitIn(selector, text string) {
	c.t.Helper()
	c.await(`[...document.querySelectorAll(%s)].some((e) => e.checkVisibility() && e.innerText.includes(%s))`, selector, text)
}

func (c console) awaitText(text string) {
	c.t.Helper()
	c.awaitIn("body", text)
}

func (c console) awaitRows(n int) {
	c.t.Helper()
	c.await(`document.querySelectorAll("#titles .name").length === %s`, n)
}

func (c console) awaitPlayingPast(seconds float64) {
	c.t.Helper()
	c.await(`((video) => video.checkVisibility() && video.currentTime > %s &&
		video.getVideoPlaybackQuality().totalVideoFrames > 20)(document.querySelector("video"))`, seconds)
}

// clickAt clicks an element, at a fraction of its width.
func (c console) clickAt(selector string, fraction float64) {
	c.t.Helper()
	at := eval[[2]float64](c.browser, `{
		const element = document.querySelector(%s);
		element.scrollIntoView({ block: "center" });
		const box = element.getBoundingClientRect();
		[box.left + %s * box.width, box.top + box.height / 2];
	}`, selector, fraction)
	c.do(chromedp.MouseClickXY(at[0], at[1]))
}

// submit types into the focused field, presses Enter, and waits for the next page.
func (c console) submit(text string) {
	c.t.Helper()
	c.await(`document.activeElement.matches("input")`)
	c.leave(func() { c.do(chromedp.KeyEvent(text + kb.Enter)) })
}

// leave does what makes the browser load a page, and waits until it has.
func (c console) leave(act func()) {
	c.t.Helper()
	eval[bool](c.browser, "window.left = true")
	act()
	origintest.Eventually(c.t, "the next page has loaded", func() bool {
		// This fails while there is no page to ask.
		loaded, _ := chromedp.Run(c.tab, chromedp.Evaluate[bool](`!window.left && document.readyState === "complete"`))
		return loaded
	})
}
