package tier

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"origin/internal/clock"
	"origin/internal/runs"
	"origin/internal/statefile"
	"origin/internal/tier/volume"
)

// diskStateFile, in the state folder, holds a ledger as JSON.
const diskStateFile = "shelf.v1.json"

// savedState is what the next process cannot tell from the disks.
type savedState struct {
	Total   peak                 `json:"shelf"`
	Busiest peak                 `json:"busiest"`
	Held    []runs.Title         `json:"held,omitempty"`
	Disks   map[string]savedDisk `json:"disks"` // by absolute path
}

type savedDisk struct {
	Mount   string       `json:"mount"`
	Streams int          `json:"streams"`
	Purged  []runs.Title `json:"purged,omitempty"` // that may still have files on it
}

// keepDiskState takes up the last ledger, and returns a function that keeps it
// current until its context ends.
func (t *Tier) keepDiskState(state string) (saveUntil func(context.Context)) {
	if state == "" || len(t.disks) == 0 {
		return func(context.Context) {}
	}
	path := filepath.Join(state, diskStateFile)
	saved, err := os.ReadFile(path)
	if err == nil {
		err = t.restore(saved, volume.Resolve(state))
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.log.Warn("cannot read what was known of the cache disks; starting afresh", "file", path, "err", err)
	}
	var failing bool
	save := func() {
		text, err := json.Marshal(t.diskState())
		if _, missing := os.Stat(path); err == nil && (!bytes.Equal(text, saved) || missing != nil) {
			err = statefile.Write(path, text)
		}
		if err == nil {
			saved = text
		} else if !failing {
			t.log.Warn("cannot save what is known of the cache disks", "file", path, "err", err)
		}
		failing = err != nil
	}
	return func(ctx context.Context) {
		for save(); t.awaitSave(ctx); {
			save()
		}
		save()
	}
}

func (t *Tier) saveSoon() {
	select {
	case t.saveDue <- struct{}{}:
	default:
	}
}

// awaitSave waits until the ledger should be saved again, and reports false if
// ctx ends first. A run of changes shares a save.
func (t *Tier) awaitSave(ctx context.Context) bool {
	const least, most = time.Second, 10 * time.Second
	if clock.Sleep(ctx, least) != nil {
		return false
	}
	select {
	case <-ctx.Done():
		return false
	case <-t.saveDue:
	case <-time.After(most - least):
	}
	return true
}

func (t *Tier) restore(text []byte, state string) error {
	var l savedState
	if err := json.Unmarshal(text, &l); err != nil {
		return err
	}
	t.gauge.total, t.gauge.busiest, t.gauge.resumed = l.Total, l.Busiest, true
	t.heldBefore = map[runs.Title]bool{}
	for _, title := range l.Held {
		t.heldBefore[title] = true
	}
	for _, d := range t.disks {
		was := l.Disks[volume.Absolute(d.Path)]
		if !volume.Within(state, was.Mount) { // or else the ledger would have gone with the disk
			d.SetMount(was.Mount)
		}
		t.gauge.known[d.number] = min(max(was.Streams, 0), mostStreams)
		for _, title := range was.Purged {
			d.purged[title] = t.opened
		}
	}
	return nil
}

func (t *Tier) diskState() savedState {
	t.mu.Lock()
	defer t.mu.Unlock()
	l := savedState{Total: t.gauge.total.rough(), Busiest: t.gauge.busiest.rough(), Disks: map[string]savedDisk{}}
	l.Held = slices.Sorted(maps.Keys(t.holds))
	for _, d := range t.disks {
		own := savedDisk{Mount: d.Mount(), Streams: t.gauge.known[d.number]}
		if d.hasStrays() {
			own.Purged = slices.Sorted(maps.Keys(d.purged))
		}
		l.Disks[volume.Absolute(d.Path)] = own
	}
	return l
}
