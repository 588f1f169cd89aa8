package node_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/origintest"
)

func postEvent(t *testing.T, o *origintest.Origin, body string) int {
	t.Helper()
	res, err := http.Post(o.Admin+"/api/v1/events", "application/json", strings.NewReader(body))
	must(t, err)
	defer http.DefaultClient.CloseIdleConnections()
	defer res.Body.Close()
	return res.StatusCode
}

func eventFor(key string) string {
	return fmt.Sprintf(`{"Records":[{"s3":{"bucket":{"name":%q},"object":{"key":%q}}}]}`, archivetest.BucketName, url.QueryEscape(key))
}

func announce(t *testing.T, o *origintest.Origin, keys ...string) {
	t.Helper()
	for _, key := range keys {
		if status := postEvent(t, o, eventFor(key)); status != http.StatusOK {
			t.Fatalf("the event for %q got %d", key, status)
		}
	}
}

func TestAnEventIndexesReplacesAndDeletesAtOnce(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, map[string][]byte{"a b.ts": film(1), "poster.jpg": noise(1, 99)}, onDemand)
	announce(t, o, "a b.ts", "poster.jpg", "never there.ts")
	old := o.Await("a b.ts", "ready")

	bucket.Put("a b.ts", film(2))
	announce(t, o, "a b.ts")
	if o.Await("a b.ts", "ready").Version == old.Version {
		t.Error("the version has not changed")
	}
	bucket.Delete("a b.ts")
	announce(t, o, "a b.ts")
	if titles := o.Titles(); len(titles) != 0 {
		t.Errorf("titles are %v", titles)
	}
}

func TestEventsThatCannotBeTakenAreRefused(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, nil, onDemand)
	subscription := fmt.Sprintf(`{"Type":"SubscriptionConfirmation","SubscribeURL":"%s/films/confirm"}`, bucket.Endpoint)
	bucket.SetFault(archivetest.Refuse(http.StatusForbidden, "AccessDenied"))
	for body, want := range map[string]int{
		subscription: http.StatusOK, "<xml/>": http.StatusBadRequest, eventFor("a.ts"): http.StatusServiceUnavailable,
		strings.Repeat(" ", 1<<20+1): http.StatusRequestEntityTooLarge,
	} {
		if got := postEvent(t, o, body); got != want {
			t.Errorf("%.40q got %d, want %d", body, got, want)
		}
	}
	for _, r := range bucket.Requests() {
		if r.Key == "confirm" {
			t.Error("the origin fetched the URL in a message")
		}
	}

	guarded := origintest.Start(t, func(c *config.Config) { c.Admin.Token = "open sesame" })
	if got := postEvent(t, guarded, eventFor("a.ts")); got != http.StatusUnauthorized {
		t.Errorf("an event without the token got %d", got)
	}
}

// Every new ladder is for a moment as this folder is: scanned, but not yet stored as a ladder.
func TestAnEventReachesAFolderThatIsNoLadderYet(t *testing.T) {
	t.Parallel()
	for _, subtitles := range []string{"a film/en.srt", "a film.en.srt"} {
		objects := twoRungs()
		objects["a film/high.ts"] = shortCut()
		o, bucket := onBucket(t, objects, onDemand)
		get(t, o.MasterURL("a film")).Want(t, http.StatusNotFound)
		bucket.Put(subtitles, srt("hello"))
		bucket.ResetCounts()
		announce(t, o, subtitles)
		wantReads(t, bucket, 1)
	}
}
