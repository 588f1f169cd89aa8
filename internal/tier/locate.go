package tier

import (
	"os"
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/sched"
	"origin/internal/tier/volume"
)

// A hit costs disk time only if the file is not in the kernel's page cache. With
// sendfile, that time cannot be told from waiting for the client. So such a file is
// first read into the page cache as a separate step, which the scheduler can order
// and time. All viewers are then sent the copy that was read.

// residentFor is how long a file is taken to stay in the page cache.
const residentFor = 3 * time.Second

// tick is the unit of a slot's time, which counts from the tier's opening.
const tick = time.Second / 4

func (t *Tier) ticks(from time.Duration) uint32 { return uint32((time.Since(t.opened) + from) / tick) }

// Locate returns the device of a disk that has a chunk, or nil. If more than one
// has it, it also returns them all.
func (t *Tier) Locate(id chunks.ID) (one *sched.Device, all []*sched.Device) {
	t.store.mu.Lock()
	on := t.store.dir.disksOf(id)
	t.store.mu.Unlock()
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

// Cold reports whether a chunk is on disk and sending it would read a disk.
func (t *Tier) Cold(id chunks.ID) bool {
	now := t.ticks(0)
	var copies []slot
	t.store.mu.Lock()
	if _, s := t.store.dir.lookup(id); s != nil && now >= s.residentUntil {
		copies = slices.Clone(t.store.dir.copies(id))
	}
	t.store.mu.Unlock()
	for _, s := range copies {
		if e := t.store.dir.entry(id.Stream, s); t.store.resident(e, s.verified != 0) {
			t.noteResident(e)
			return false
		}
	}
	return copies != nil && t.Has(id) // Has is false if the files turned out to be bad
}

// resident reports whether a file is in the page cache. It drops one that has
// been changed or cannot be opened.
func (st *store) resident(e entry, verified bool) bool {
	if !verified { // opening it as a File would read it
		f, err := st.openFile(e, e.file().OpenAsIs)
		if err != nil {
			return false
		}
		defer f.Close()
		return volume.Resident(f, e.Size)
	}
	f := st.acquire(func() (entry, *slot) { return e, st.dir.slot(e) })
	if f == nil {
		return false
	}
	defer f.Release()
	return !f.changed() && volume.Resident(f.os, e.Size)
}

// Preload reads a chunk into the page cache, from a given disk if that has it. It
// calls progress with the size of each piece, and stops if that fails.
func (t *Tier) Preload(id chunks.ID, from *sched.Device, progress func(bytes int) error) {
	t.store.mu.Lock()
	e, found := t.store.dir.lookup(id)
	for _, s := range t.store.dir.copies(id) {
		if t.disks[s.disk].device == from {
			e = t.store.dir.entry(id.Stream, s)
		}
	}
	t.store.mu.Unlock()
	if found == nil {
		return
	}
	defer t.noteResident(e) // whatever happens, so that the caller moves on
	f, err := t.store.openFile(e, e.file().OpenAsIs)
	if err != nil {
		return
	}
	defer f.Close()
	// The first piece is one page, so that its time is the seek's.
	for offset, piece := int64(0), os.Getpagesize(); offset < e.Size; piece = 512 << 10 {
		n, err := volume.Call(e.disk.Volume, func() (int, error) { return volume.Preload(f, offset, piece) })
		if t.store.blame(e, err); n <= 0 || progress(n) != nil {
			return
		}
		offset += int64(n)
	}
}

// noteResident records that an entry is in the page cache, and makes it the copy to send.
func (t *Tier) noteResident(e entry) {
	until := t.ticks(residentFor)
	t.store.mu.Lock()
	defer t.store.mu.Unlock()
	if s := t.store.dir.slot(e); s != nil {
		first := &t.store.dir.copies(e.ID)[0]
		s.residentUntil = until
		*first, *s = *s, *first
	}
}
