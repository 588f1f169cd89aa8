package tier

import (
	"os"
	"time"

	"origin/internal/runs"
)

// A hit takes a disk's time only if the kernel's page cache lacks the file.
// sendfile cannot tell that time from the client's, so such a file is first
// read into the page cache on its own, where a scheduler can order and time it.

// residentFor is how long a file is taken to stay in the page cache.
const residentFor = 3 * time.Second

// Locate returns the number of the disk that has a run, counted as in
// Options.Disks, or false if none has.
func (t *Tier) Locate(id runs.ID) (disk int, ok bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if e := t.titles[id.Title][id]; e != nil {
		return e.disk.number, true
	}
	return 0, false
}

// Cold reports whether a run is on disk and sending it would read the disk.
func (t *Tier) Cold(id runs.ID) bool {
	e := t.find(id)
	if e == nil || time.Since(t.opened) < time.Duration(e.residentUntil.Load()) {
		return false
	}
	f, err := os.Open(e.path())
	if err != nil {
		return false // Get will find out why
	}
	defer f.Close()
	if !resident(f, e.size) {
		return true
	}
	t.noteResident(e)
	return false
}

// Preload reads a run into the page cache. It calls progress with the size of
// each piece, and stops if that fails. A bad file is left for Get to find.
func (t *Tier) Preload(id runs.ID, progress func(bytes int) error) {
	e := t.find(id)
	if e == nil {
		return
	}
	defer t.noteResident(e)
	if f, err := os.Open(e.path()); err == nil {
		defer f.Close()
		preload(f, progress)
	}
}

func (t *Tier) find(id runs.ID) *entry {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.titles[id.Title][id]
}

func (t *Tier) noteResident(e *entry) {
	e.residentUntil.Store(int64(time.Since(t.opened) + residentFor))
}
