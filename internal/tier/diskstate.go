package tier

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/statefile"
	"origin/internal/tier/volume"
)

// diskStateFile, in the state folder, holds a savedState as JSON.
const diskStateFile = "shelf.v1.json"

// savedState is what the next process cannot tell from the disks.
type savedState struct {
	Total   peak                 `json:"shelf"`
	Busiest peak                 `json:"busiest"`
	Held    []chunks.Title       `json:"held,omitempty"`
	Disks   map[string]savedDisk `json:"disks"` // by absolute path
}

type savedDisk struct {
	Mount   string         `json:"mount"`
	Streams int            `json:"streams"`
	Purged  []chunks.Title `json:"purged,omitempty"` // that may still have files on it
}

// stateFile keeps the saved disk state current.
type stateFile struct {
	store *store
	log   *slog.Logger
	due   chan struct{} // signals a change of holds, or that a disk has missed a purge

	path    string
	saved   []byte
	failing bool
}

// load restores what the last process saved in a folder.
func (f *stateFile) load(folder string) {
	var err error
	f.path = filepath.Join(folder, diskStateFile)
	if f.saved, err = os.ReadFile(f.path); err == nil {
		err = f.restore(f.saved, volume.Resolve(folder))
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		f.log.Warn("cannot read what was known of the cache disks; starting afresh", "file", f.path, "err", err)
	}
}

func (f *stateFile) saveUntil(ctx context.Context) {
	for f.save(); f.awaitSave(ctx); {
		f.save()
	}
	f.save()
}

func (f *stateFile) save() {
	text, err := json.Marshal(f.snapshot())
	if _, missing := os.Stat(f.path); err == nil && (!bytes.Equal(text, f.saved) || missing != nil) {
		err = statefile.Write(f.path, text)
	}
	if err == nil {
		f.saved = text
	} else if !f.failing {
		f.log.Warn("cannot save what is known of the cache disks", "file", f.path, "err", err)
	}
	f.failing = err != nil
}

func (f *stateFile) saveSoon() {
	select {
	case f.due <- struct{}{}:
	default:
	}
}

// awaitSave waits until the state should be saved again, and reports false if
// ctx ends first. A burst of changes is saved once.
func (f *stateFile) awaitSave(ctx context.Context) bool {
	const least, most = time.Second, 10 * time.Second
	if clock.Sleep(ctx, least) != nil {
		return false
	}
	select {
	case <-ctx.Done():
		return false
	case <-f.due:
	case <-time.After(most - least):
	}
	return true
}

func (f *stateFile) restore(text []byte, state string) error {
	var saved savedState
	if err := json.Unmarshal(text, &saved); err != nil {
		return err
	}
	g := &f.store.layout.gauge
	g.total, g.busiest, g.resumed = saved.Total, saved.Busiest, true
	f.store.demand.heldBefore = map[chunks.Title]bool{}
	for _, title := range saved.Held {
		f.store.demand.heldBefore[title] = true
	}
	for _, d := range f.store.disks {
		was := saved.Disks[volume.Absolute(d.Path)]
		if !volume.Within(state, was.Mount) { // or else the state folder is on that disk, which must be mounted
			d.SetMount(was.Mount)
		}
		g.known[d.number] = min(max(was.Streams, 0), mostStreams)
		for _, title := range was.Purged {
			d.purged[title] = time.Now()
		}
	}
	return nil
}

func (f *stateFile) snapshot() savedState {
	f.store.mu.Lock()
	defer f.store.mu.Unlock()
	g := &f.store.layout.gauge
	saved := savedState{Total: g.total.rough(), Busiest: g.busiest.rough(), Disks: map[string]savedDisk{}}
	saved.Held = slices.Sorted(maps.Keys(f.store.demand.holds))
	for _, d := range f.store.disks {
		own := savedDisk{Mount: d.Mount(), Streams: g.known[d.number]}
		if d.hasStrays() {
			own.Purged = slices.Sorted(maps.Keys(d.purged))
		}
		saved.Disks[volume.Absolute(d.Path)] = own
	}
	return saved
}
