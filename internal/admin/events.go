package admin

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"origin/internal/catalog"
)

const (
	maxEventBytes = 1 << 20
	maxEventKeys  = 1000
	// eventLookups leaves most of the catalogue's lookups to players.
	eventLookups = 8
)

// An event is a notification from S3 or MinIO, or SNS's envelope around one.
type event struct {
	Records []struct {
		S3 struct {
			Bucket struct{ Name string }
			Object struct{ Key string }
		}
	}
	Event string // s3:TestEvent, when notifications are set up

	Type, Message, SubscribeURL string
}

func parseEvent(body []byte) (e event, err error) {
	if err = json.Unmarshal(body, &e); err == nil && e.Type == "Notification" {
		message := e.Message
		e = event{}
		err = json.Unmarshal([]byte(message), &e)
	}
	if err == nil && e.Records == nil && e.Event == "" && e.Type == "" {
		err = errors.New("it has no Records")
	}
	return e, err
}

// keysIn returns the keys that an event names in an archive, each once. A
// directory may be a gateway's bucket under any name.
func (e event) keysIn(archiveURL string) (keys []string) {
	var bucket, prefix string
	if place, ok := strings.CutPrefix(archiveURL, "s3://"); ok {
		bucket, prefix, _ = strings.Cut(strings.TrimSuffix(place, "/")+"/", "/")
	}
	for _, r := range e.Records {
		name, err := url.QueryUnescape(r.S3.Object.Key)
		if err != nil { // not every gateway encodes its keys
			name = r.S3.Object.Key
		}
		if key, ok := strings.CutPrefix(name, prefix); ok && key != "" && (bucket == "" || bucket == r.S3.Bucket.Name) {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// takeEvents has the catalogue look at the keys that a notification names. It
// believes nothing else in one, so they may come late, twice or out of order.
func takeEvents(c *catalog.Catalog, archiveURL string, log *slog.Logger) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxEventBytes))
		if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
			writeError(w, http.StatusRequestEntityTooLarge, fmt.Sprintf("a notification may have %d bytes", maxEventBytes))
			return
		}
		var e event
		if err == nil {
			e, err = parseEvent(body)
		}
		if err != nil {
			writeError(w, http.StatusBadRequest, "this is not an S3 event notification: "+err.Error())
			return
		}
		if e.Type == "SubscriptionConfirmation" {
			log.Warn("SNS asks to confirm a subscription; if it is yours, open its URL", "url", fmt.Sprintf("%.2048s", e.SubscribeURL))
		}
		keys := e.keysIn(archiveURL)
		if len(keys) > maxEventKeys {
			writeError(w, http.StatusRequestEntityTooLarge, fmt.Sprintf("the notification names %d keys, and may name %d", len(keys), maxEventKeys))
			return
		}

		lookups, ctx := errgroup.WithContext(r.Context())
		lookups.SetLimit(eventLookups)
		for _, key := range keys {
			lookups.Go(func() error { return c.Changed(ctx, key) })
		}
		if err := lookups.Wait(); err != nil { // so that the sender tries again
			writeError(w, http.StatusServiceUnavailable, err.Error())
			return
		}
		writeJSON(w, http.StatusOK, map[string]int{"keys": len(keys)})
	}
}
