package tier

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"origin/internal/clock"
	"origin/internal/statefile"
	"origin/internal/tier/pfp"
)

// historyFile is where, in the state folder, PFP's history is kept.
const historyFile = "demand.v1"

// history keeps what a policy has learned across restarts.
type history struct {
	*Tier
	pfp  *pfp.Policy
	path string
}

// keepHistory restores the policy's history, if it is one that has any, and
// saves it from now until ctx ends.
func (t *Tier) keepHistory(ctx context.Context, state string) {
	p, ok := t.policy.(*pfp.Policy)
	if !ok || state == "" || len(t.disks) == 0 {
		return
	}
	h := history{t, p, filepath.Join(state, historyFile)}
	if err := h.load(); err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.log.Warn("cannot read the demand history; starting afresh", "file", h.path, "err", err)
	}
	t.tasks.Go(func() { h.saveUntil(ctx) })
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
	h.pfp.KeepAll(true) // until the disks are enlisted
	h.pfp.Restore(&past)
	h.viewings = past.Viewings()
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
	h.mu.Lock()
	var snapshot *pfp.History
	if h.unsaved || missing != nil {
		h.unsaved = false
		snapshot = h.pfp.History(h.yield)
	}
	h.mu.Unlock()
	if snapshot == nil {
		return nil
	}
	data, err := snapshot.MarshalBinary()
	if err == nil {
		err = statefile.Write(h.path, data)
	}
	if err != nil {
		h.mu.Lock()
		h.unsaved = true // so that the next round tries again
		h.mu.Unlock()
	}
	return err
}
