package playback

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"origin/internal/tooltest"
)

const chromium, firefox = "chromium", "firefox"

// A browser has the judge's page open. The page asks for jobs and posts their
// results, so no browser needs a driver.
type browser struct {
	name    string
	jobs    chan job
	results sync.Map // a job's id to its chan []byte
	// launch starts the browser, once, and returns a context that ends with it.
	launch func() context.Context
}

// A job is what web/judge/main.js takes.
type job struct {
	ID      string   `json:"id"`
	Viewing *viewing `json:"viewing,omitempty"`
	Types   []string `json:"types,omitempty"`
	Scrub   *scrub   `json:"scrub,omitempty"`
}

// newBrowser returns a browser that starts with its first job and ends with t.
func newBrowser(t *testing.T, name string) *browser {
	t.Helper()
	web := filepath.Join(tooltest.Checkout(t), "web")
	if _, err := os.Stat(filepath.Join(web, "node_modules/dashjs")); err != nil {
		tooltest.Missing(t, "the players are not installed; `make player` installs them")
	}
	b := &browser{name: name, jobs: make(chan job)}
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServer(http.Dir(web)))
	mux.HandleFunc("POST /judge/jobs", b.giveJob)
	mux.HandleFunc("POST /judge/results/{id}", b.takeResult)
	site := httptest.NewServer(mux)
	t.Cleanup(site.Close)

	d := newDesktop(t)
	b.launch = sync.OnceValue(func() context.Context {
		if name == firefox {
			d.openFirefox(site.URL + "/judge/")
		} else {
			d.openChromium(site.URL + "/judge/")
		}
		return d.ctx
	})
	return b
}

func (b *browser) giveJob(w http.ResponseWriter, r *http.Request) {
	select {
	case j := <-b.jobs:
		_ = json.NewEncoder(w).Encode(j) // If the browser is gone, run says so.
	case <-r.Context().Done():
	}
}

func (b *browser) takeResult(_ http.ResponseWriter, r *http.Request) {
	if result, ok := b.results.LoadAndDelete(r.PathValue("id")); ok {
		body, _ := io.ReadAll(r.Body) // A part of it fails to parse in run.
		result.(chan []byte) <- body
	}
}

// run has the page do a job, and decodes the result into v.
func (b *browser) run(t *testing.T, j job, v any) {
	t.Helper()
	needBrowser(t, b.name)
	ctx, cancel := context.WithTimeout(b.launch(), 3*time.Minute)
	defer cancel()
	result := make(chan []byte, 1)
	j.ID = rand.Text()
	b.results.Store(j.ID, result)
	for jobs := b.jobs; ; {
		select {
		case jobs <- j:
			jobs = nil
		case body := <-result:
			if err := json.Unmarshal(body, v); err != nil {
				t.Fatal(err)
			}
			return
		case <-ctx.Done():
			t.Fatalf("the page gave no result: %v", context.Cause(ctx))
		}
	}
}
