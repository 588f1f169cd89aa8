package webhook_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/origintest"
)

const signingKey = "a key of thirty-two bytes, or so"

type request struct {
	ID   string
	Type string
	Data struct {
		Key, Version, Error, Task, Profile string
		Files                              []string
		Duration                           float64
	}
}

// A receiver verifies each request, and fails the test if two that it accepts share an id.
type receiver struct {
	t   *testing.T
	url string

	mu                sync.Mutex
	refusedKey        string // whose events get a redirect
	accepted, refused []request
	seen              int // of accepted, by want
}

func newReceiver(t *testing.T) *receiver {
	r := &receiver{t: t}
	server := httptest.NewServer(r)
	t.Cleanup(server.Close)
	r.url = server.URL + "/hook"
	return r
}

func (r *receiver) configure(c *config.Config) {
	c.Webhooks = config.Webhooks{URL: r.url, Secret: "whsec_" + base64.StdEncoding.EncodeToString([]byte(signingKey))}
	c.Catalog.Rescan = 30 * time.Millisecond
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	body, _ := io.ReadAll(req.Body)
	got := request{ID: req.Header.Get("Webhook-Id")}
	mac := hmac.New(sha256.New, []byte(signingKey))
	fmt.Fprintf(mac, "%s.%s.%s", got.ID, req.Header.Get("Webhook-Timestamp"), body)
	signed := req.Header.Get("Webhook-Signature") == "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil))
	if err := json.Unmarshal(body, &got); err != nil || !signed || req.URL.Path != "/hook" {
		r.t.Errorf("got %s with %v: %s", req.URL, req.Header, body)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if got.Data.Key == r.refusedKey {
		r.refused = append(r.refused, got)
		http.Redirect(w, req, "/elsewhere", http.StatusTemporaryRedirect)
		return
	}
	if slices.ContainsFunc(r.accepted, func(other request) bool { return other.ID == got.ID }) {
		r.t.Errorf("the id is repeated: %+v", got)
	}
	r.accepted = append(r.accepted, got)
}

func (r *receiver) refuse(key string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.refusedKey = key
}

func (r *receiver) firstRefused() (first request) {
	r.t.Helper()
	origintest.Eventually(r.t, "an event has been refused", func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		if len(r.refused) > 0 {
			first = r.refused[0]
		}
		return first.ID != ""
	})
	return first
}

// want returns the events that have been accepted since the last call, which must be these.
func (r *receiver) want(events ...string) (got []request) {
	r.t.Helper()
	origintest.Eventually(r.t, fmt.Sprint("the receiver has ", events), func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		got = r.accepted[r.seen:]
		return len(got) >= len(events)
	})
	r.seen += len(got)
	if !slices.EqualFunc(got, events, func(e request, want string) bool { return e.Type+" "+e.Data.Key == want }) {
		r.t.Fatalf("got %+v; want %q", got, events)
	}
	return got
}

// wantNoMore waits until some origins have nothing left to send.
func (r *receiver) wantNoMore(origins ...*origintest.Origin) {
	r.t.Helper()
	for _, o := range origins {
		awaitQueued(r.t, o, 0)
	}
	r.want()
}

func awaitQueued(t *testing.T, o *origintest.Origin, n float64) {
	t.Helper()
	origintest.Eventually(t, fmt.Sprint(n, " events are queued"), func() bool {
		return o.Metric("origin_webhook_awaited_titles") == 0 && o.Metric("origin_webhook_queued_events") == n
	})
}
