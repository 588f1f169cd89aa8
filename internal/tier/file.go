package tier

import (
	"container/list"
	"os"
	"sync"
	"time"

	"origin/internal/body"
	"origin/internal/chunks"
	"origin/internal/tier/volume"
)

// File is an open chunk. All readers of a chunk share one, and it is kept open for
// the next, so that a hit costs only the system calls that check it and send it.
type File struct {
	store *store
	entry entry

	opened   sync.Once
	verified volume.Stamp
	os       *os.File
	err      error

	// Guarded by store.mu.
	readers   int
	disowned  bool          // it is no longer in openFiles.byEntry
	idle      *list.Element // its place in openFiles.idle while readers is 0
	idleSince time.Time
}

// Get returns the chunk's file, or nil on a miss. The caller must Release it.
func (t *Tier) Get(id chunks.ID) *File {
	f := t.store.acquire(func() (entry, *slot) { return t.store.dir.lookup(id) })
	if f != nil && f.changed() {
		f.Release()
		return nil
	}
	return f
}

// changed reports whether another program has written to the file, and if so drops it.
func (f *File) changed() bool {
	err := f.entry.Unchanged(f.os, f.verified)
	f.store.blame(f.entry, err)
	return err != nil
}

// acquire returns the file of the entry that is chosen under the lock, or nil.
func (st *store) acquire(choose func() (entry, *slot)) *File {
	st.mu.Lock()
	e, s := choose()
	if s == nil {
		st.mu.Unlock()
		return nil
	}
	f := st.files.byEntry[e]
	if f == nil {
		f = &File{store: st, entry: e, verified: s.verified}
		st.files.byEntry[e] = f
	}
	st.files.use(f)
	st.mu.Unlock()

	f.opened.Do(f.open)
	if f.err != nil {
		f.Release()
		return nil
	}
	return f
}

// open opens the chunk, and verifies it the first time.
func (f *File) open() {
	st, e, known := f.store, f.entry, f.verified
	var found volume.Stamp
	f.os, f.err = st.openFile(e, func() (file *os.File, err error) {
		file, found, err = e.file().Open(known)
		return file, err
	})
	if f.err == nil && known == 0 {
		st.mu.Lock()
		defer st.mu.Unlock()
		if f.verified = found; !f.disowned {
			st.dir.slot(e).verified = found
		}
	}
}

// openFile opens an entry's file in a given way, and drops the entry if that
// shows it to be bad.
func (st *store) openFile(e entry, open func() (*os.File, error)) (*os.File, error) {
	f, err := volume.Call(e.disk.Volume, open)
	st.blame(e, err)
	return f, err
}

// Send writes part of the chunk to w.
func (f *File) Send(w body.Writer, offset, length int64) (int64, error) {
	return w.WriteFile(f.os, offset, length)
}

// Broken reports whether a copy that stopped at offset did so because of the
// file, since sendfile does not say which end failed. If so, the chunk is
// dropped from the cache.
func (f *File) Broken(offset int64) bool {
	err := f.entry.disk.Read(func() error {
		_, err := f.os.ReadAt(make([]byte, 1), offset)
		return err
	})
	f.store.blame(f.entry, err)
	return err != nil
}

// Release ends the caller's use of the file.
func (f *File) Release() {
	f.store.mu.Lock()
	unused := f.store.files.release(f)
	f.store.mu.Unlock()
	if unused != nil {
		unused.close()
	}
}

// closeIdle closes the files that have had no reader since a given time.
func (st *store) closeIdle(since time.Time) {
	st.mu.Lock()
	st.files.disownIdle(since)
	st.mu.Unlock()
	st.closeDisowned()
}

func (st *store) closeDisowned() {
	st.mu.Lock()
	unused := st.files.disowned
	st.files.disowned = nil
	st.mu.Unlock()
	for _, f := range unused {
		f.close()
	}
}

func (f *File) close() {
	if f.os != nil {
		_ = f.os.Close() // it was only read
	}
}
