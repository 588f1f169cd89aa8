package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"origin/internal/tooltest"
)

// A browser is one tab of a headless Chromium. Any error in its console fails
// the test.
type browser struct {
	t   *testing.T
	tab context.Context
}

// newBrowser starts Chromium. Errors about URLs that end in one of tolerated
// are expected, and pass.
func newBrowser(t *testing.T, tolerated ...string) *browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(chromium(t)),
		chromedp.DisableGPU,
		chromedp.WindowSize(1280, 800),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // Chromium will not start as root otherwise.
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("autoplay-policy", "no-user-gesture-required"),
	)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 3*time.Minute)
	ctx, stopChromium := chromedp.NewExecAllocator(ctx, options...)
	tab, closeTab := chromedp.NewContext(ctx)

	console := chromedp.Console(tab)
	var watcher sync.WaitGroup
	watcher.Go(func() {
		for message, err := range console {
			if err != nil {
				return
			}
			expected := slices.ContainsFunc(tolerated, func(end string) bool { return strings.HasSuffix(message.URL, end) })
			if (message.Type == chromedp.ConsoleError || message.IsException()) && !expected {
				t.Errorf("console: %s", message)
			}
		}
	})
	t.Cleanup(func() {
		closeTab()
		stopChromium()
		cancel()
		watcher.Wait()
	})
	return &browser{t, tab}
}

func chromium(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return tooltest.Tool(t, "chromium")
}

func (b *browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.tab, actions...); err != nil {
		b.t.Fatal(err)
	}
}

// beforeEachPage runs a script ahead of those of every page opened from now on.
func (b *browser) beforeEachPage(script string) {
	b.t.Helper()
	params := page.AddScriptToEvaluateOnNewDocumentParams{Source: script}
	if _, err := chromedp.Call(b.tab, page.AddScriptToEvaluateOnNewDocument, params); err != nil {
		b.t.Fatal(err)
	}
}

// await waits until a JavaScript expression is true.
func (b *browser) await(format string, args ...any) {
	b.t.Helper()
	condition := script(format, args)
	poll := chromedp.Poll[chromedp.Void](condition,
		chromedp.WithPollingInterval(20*time.Millisecond), chromedp.WithPollingTimeout(time.Minute))
	if err := chromedp.Do(b.tab, poll); err != nil {
		b.t.Fatalf("waiting for %s: %v\nThe page says:\n%s", condition, err, eval[string](b, "document.body.innerText"))
	}
}

// eval returns the value of a JavaScript expression, or of its promise.
func eval[T any](b *browser, format string, args ...any) T {
	b.t.Helper()
	expression := script(format, args)
	value, err := chromedp.Run(b.tab, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

// script puts args in place of format's %s verbs, as JavaScript literals.
func script(format string, args []any) string {
	literals := make([]any, len(args))
	for i, arg := range args {
		literals[i], _ = json.Marshal(arg) // Tests pass only strings and numbers.
	}
	return fmt.Sprintf(format, literals...)
}
