package tier

import (
	"context"
	"log/slog"
	"os"
	"time"

	"origin/internal/clock"
	"origin/internal/statefile"
	"origin/internal/tier/pfp"
)

// historyFile is where, in the state folder, PFP's history is kept.
const historyFile = "demand.v1"

// history keeps what a policy has learned across restarts.
type history struct {
	store *store
	log   *slog.Logger
	pfp   *pfp.Policy
	path  string
}

func (h history) load() error {
	data, err := os.ReadFile(h.path)
	if err != nil {
		return err
	}
	var past pfp.History
	if err := past.UnmarshalBinary(data); err != nil {
		return err
	}
	h.pfp.KeepAll(true) // until the disks are scanned
	h.pfp.Restore(&past)
	h.store.demand.viewings = past.Viewings()
	return nil
}

// saveUntil spends no more than a thousandth of the time on saving, so a long
// history is saved less often.
func (h history) saveUntil(ctx context.Context) {
	const least, most = 10 * time.Second, 10 * time.Minute
	for pause, closing := least, false; !closing; {
		closing = clock.Sleep(ctx, pause) != nil
		began := time.Now()
		err := h.save()
		if pause = min(max(1000*time.Since(began), least), most); err != nil {
			h.log.Warn("cannot save the demand history", "file", h.path, "err", err)
			pause = most
		}
	}
}

func (h history) save() error {
	_, missing := os.Stat(h.path)
	h.store.mu.Lock()
	var snapshot *pfp.History
	if h.store.demand.unsaved || missing != nil {
		h.store.demand.unsaved = false
		snapshot = h.pfp.History(h.store.yieldLocked)
	}
	h.store.mu.Unlock()
	if snapshot == nil {
		return nil
	}
	data, err := snapshot.MarshalBinary()
	if err == nil {
		err = statefile.Write(h.path, data)
	}
	if err != nil {
		h.store.mu.Lock()
		h.store.demand.unsaved = true // so that the next round tries again
		h.store.mu.Unlock()
	}
	return err
}
