package tier

import (
	"os"
	"slices"
	"time"

	"origin/internal/runs"
	"origin/internal/sched"
)

// A hit takes a disk's time only if the kernel's page cache lacks the file.
// sendfile cannot tell that time from the client's, so such a file is first
// read into the page cache on its own, where a scheduler can order and time it.
// Whichever copy is there is then the one that everyone is sent.

// residentFor is how long a file is taken to stay in the page cache.
const residentFor = 3 * time.Second

// Locate returns the device of a disk that has a run, or nil. If more than one
// has it, it also returns them all.
func (t *Tier) Locate(id runs.ID) (one *sched.Device, all []*sched.Device) {
	t.mu.Lock()
	on := t.first(id).disks()
	t.mu.Unlock()
	if on == 0 {
		return nil, nil
	}
	if on.Len() > 1 {
		for j := range on.All() {
			all = append(all, t.disks[j].device)
		}
	}
	return t.disks[on.Nth(0)].device, all
}

// Cold reports whether a run is on disk and sending it would read a disk.
func (t *Tier) Cold(id runs.ID) bool {
	e := t.find(id)
	if e == nil || time.Since(t.opened) < time.Duration(e.residentUntil.Load()) {
		return false
	}
	t.mu.Lock()
	copies := slices.Collect(e.copies())
	t.mu.Unlock()
	for _, c := range copies {
		if t.resident(c) {
			t.noteResident(c)
			return false
		}
	}
	return t.Has(id) // which it may not, if the files turned out to be bad
}

// resident reports whether a file is in the page cache. It drops one that has
// been changed or cannot be opened.
func (t *Tier) resident(e *entry) bool {
	if e.verifiedAt.Load() == 0 { // opening it as a File would read it
		f, err := t.openFile(e, e.openAsIs)
		if err != nil {
			return false
		}
		defer f.Close()
		return resident(f, e.size)
	}
	f := t.acquire(func() *entry { return e })
	if f == nil {
		return false
	}
	defer f.Release()
	if err := e.unchanged(f.os); err != nil {
		t.blame(e, err)
		return false
	}
	return resident(f.os, e.size)
}

// Preload reads a run into the page cache, from a given disk if that has it. It
// calls progress with the size of each piece, and stops if that fails.
func (t *Tier) Preload(id runs.ID, from *sched.Device, progress func(bytes int) error) {
	t.mu.Lock()
	e := t.lookup(id)
	for c := range e.copies() {
		if c.disk.device == from {
			e = c
		}
	}
	t.mu.Unlock()
	if e == nil {
		return
	}
	defer t.noteResident(e) // whatever happens, so that the caller moves on
	f, err := t.openFile(e, e.openAsIs)
	if err != nil {
		return
	}
	defer f.Close()
	// The first piece is one page, so that its time is the seek's.
	for offset, piece := int64(0), os.Getpagesize(); offset < e.size; piece = 512 << 10 {
		n, err := call(t, e.disk, readPatience, func() (int, error) { return preload(f, offset, piece) })
		if t.blame(e, err); n <= 0 || progress(n) != nil {
			return
		}
		offset += int64(n)
	}
}

func (t *Tier) find(id runs.ID) *entry {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.lookup(id)
}

func (t *Tier) noteResident(e *entry) {
	e.residentUntil.Store(int64(time.Since(t.opened) + residentFor))
	t.mu.Lock()
	defer t.mu.Unlock()
	if e.attached && t.first(e.id) != e {
		t.prefer(e)
	}
}
