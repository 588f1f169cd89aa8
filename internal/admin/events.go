package admin

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"

	"golang.org/x/sync/errgroup"

	"origin/internal/catalog"
)

const (
	maxEventBytes = 1 << 20
	maxEventKeys  = 1000
	// eventLookups leaves most of the catalogue's lookups to players.
	eventLookups = 8
)

// takeEvents has the catalogue look at the keys that a notification names. It
// believes nothing else in one, so they may come late, twice or out of order.
func takeEvents(c *catalog.Catalog, archiveURL string, log *slog.Logger) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxEventBytes))
		if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
			writeError(w, http.StatusRequestEntityTooLarge, fmt.Sprintf("a notification may have %d bytes", maxEventBytes))
			return
		}
		var e notification
		if err == nil {
			e, err = parseNotification(body)
		}
		if err != nil {
			log.Warn("refused an event notification", "err", err) // few senders show the response
			writeError(w, http.StatusBadRequest, "this is not an S3 event notification: "+err.Error())
			return
		}
		for _, url := range e.subscribeURLs {
			log.Warn("SNS asks to confirm a subscription; if it is yours, open its URL", "url", fmt.Sprintf("%.2048s", url))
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
