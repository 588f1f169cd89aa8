package tier

import (
	"container/list"
	"io"
	"os"
	"sync"
	"syscall"
	"time"

	"origin/internal/body"
	"origin/internal/runs"
	"origin/internal/tier/volume"
)

// idleFileTime is how long a file stays open with no reader.
const idleFileTime = 30 * time.Second

// idleFileLimit leaves most of the process's descriptors to connections.
func idleFileLimit() int {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) != nil {
		return 0
	}
	return int(min(limit.Cur/8, 4096))
}

// File is an open run. All readers of a run share one, and it is kept open for
// the next, so that a hit costs only the system calls that check it and send it.
type File struct {
	tier  *Tier
	entry entry

	opened   sync.Once
	verified volume.Stamp
	os       *os.File
	err      error

	readers   int
	disowned  bool          // it is no longer in Tier.files
	idle      *list.Element // its place in Tier.idle while readers is 0
	idleSince time.Time
}

// Get returns the run's file, or nil on a miss. The caller must Release it.
func (t *Tier) Get(id runs.ID) *File {
	f := t.acquire(func() (entry, *slot) { return t.lookup(id) })
	if f != nil && f.changed() {
		f.Release()
		return nil
	}
	return f
}

// changed reports whether another program has written to the file, and if so drops it.
func (f *File) changed() bool {
	err := f.entry.Unchanged(f.os, f.verified)
	f.tier.blame(f.entry, err)
	return err != nil
}

// acquire returns the file of the entry that is chosen under the lock, or nil.
func (t *Tier) acquire(choose func() (entry, *slot)) *File {
	t.mu.Lock()
	e, s := choose()
	if s == nil {
		t.mu.Unlock()
		return nil
	}
	f := t.files[e]
	if f == nil {
		f = &File{tier: t, entry: e, verified: s.verified}
		t.files[e] = f
	}
	if f.readers++; f.idle != nil {
		t.idle.Remove(f.idle)
		f.idle = nil
	}
	t.mu.Unlock()

	f.opened.Do(f.open)
	if f.err != nil {
		f.Release()
		return nil
	}
	return f
}

// open opens the run, and verifies it the first time.
func (f *File) open() {
	t, e, known := f.tier, f.entry, f.verified
	var found volume.Stamp
	f.os, f.err = t.openFile(e, func() (file *os.File, err error) {
		file, found, err = e.file().Open(known)
		return file, err
	})
	if f.err == nil && known == 0 {
		t.mu.Lock()
		defer t.mu.Unlock()
		if f.verified = found; !f.disowned {
			t.slot(e).verified = found
		}
	}
}

// openFile opens an entry's file in a given way, and drops the entry if that
// shows it to be bad.
func (t *Tier) openFile(e entry, open func() (*os.File, error)) (*os.File, error) {
	f, err := volume.Call(e.disk.Volume, open)
	t.blame(e, err)
	return f, err
}

// blame drops an entry if an error in reading it is the file's fault.
func (t *Tier) blame(e entry, err error) {
	switch {
	case err == nil || e.disk.Offline():
	case volume.OutOfDescriptors(err):
		t.closeIdle(time.Now())
	default:
		t.discard(e, err)
	}
}

// Section returns a reader of part of the run. It is backed by an *os.File,
// which lets a connection send it with sendfile.
func (f *File) Section(offset, length int64) *io.SectionReader {
	return io.NewSectionReader(f.os, offset, length)
}

// Send writes part of the run to w.
func (f *File) Send(w body.Writer, offset, length int64) (int64, error) {
	return w.WriteFile(f.os, offset, length)
}

// Broken reports whether a copy that stopped at offset did so because of the
// file, since sendfile does not say which end failed. If so, the run is
// dropped from the cache.
func (f *File) Broken(offset int64) bool {
	err := f.entry.disk.Read(func() error {
		_, err := f.os.ReadAt(make([]byte, 1), offset)
		return err
	})
	f.tier.blame(f.entry, err)
	return err != nil
}

// Release ends the caller's use of the file.
func (f *File) Release() {
	t := f.tier
	var unused *File
	t.mu.Lock()
	switch f.readers--; {
	case f.readers > 0:
	case f.err != nil || f.disowned:
		unused = f
	default:
		f.idle, f.idleSince = t.idle.PushBack(f), time.Now()
		if t.idle.Len() > t.maxIdle {
			unused = t.idle.Front().Value.(*File)
		}
	}
	if unused != nil {
		t.forget(unused)
	}
	t.mu.Unlock()
	if unused != nil {
		unused.close()
	}
}

// forget makes a file unreachable, so that it can be closed once it has no reader.
func (t *Tier) forget(f *File) {
	if f.idle != nil {
		t.idle.Remove(f.idle)
	}
	if !f.disowned {
		delete(t.files, f.entry)
	}
}

// disown lets go of an entry's file, for its last reader or closeDisowned to close.
func (t *Tier) disown(e entry) {
	if f := t.files[e]; f != nil {
		t.forget(f)
		if f.disowned = true; f.readers == 0 {
			t.disowned = append(t.disowned, f)
		}
	}
}

func (t *Tier) closeDisowned() {
	t.mu.Lock()
	unused := t.disowned
	t.disowned = nil
	t.mu.Unlock()
	for _, f := range unused {
		f.close()
	}
}

func (f *File) close() {
	if f.os != nil {
		_ = f.os.Close() // it was only read
	}
}

// closeIdle closes the files that have had no reader since a given time.
func (t *Tier) closeIdle(since time.Time) {
	t.mu.Lock()
	for t.idle.Len() > 0 {
		f := t.idle.Front().Value.(*File)
		if f.idleSince.After(since) {
			break
		}
		t.disown(f.entry)
	}
	t.mu.Unlock()
	t.closeDisowned()
}
