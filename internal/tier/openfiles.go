package tier

import (
	"container/list"
	"syscall"
	"time"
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

// openFiles is the cache of file descriptors. store.mu guards it, so it leaves the
// opening and closing to its caller.
type openFiles struct {
	byEntry  map[entry]*File // those whose entry is attached
	idle     list.List       // of *File with no reader, the longest unused first
	maxIdle  int
	disowned []*File // unused, and still to be closed
}

// use counts one more reader of a file.
func (o *openFiles) use(f *File) {
	if f.readers++; f.idle != nil {
		o.idle.Remove(f.idle)
		f.idle = nil
	}
}

// release counts one reader less, and returns a file to close, or nil.
func (o *openFiles) release(f *File) (unused *File) {
	if f.readers--; f.readers > 0 {
		return nil
	}
	if f.err == nil && !f.disowned {
		if f.idle, f.idleSince = o.idle.PushBack(f), time.Now(); o.idle.Len() <= o.maxIdle {
			return nil
		}
		f = o.idle.Front().Value.(*File)
	}
	o.forget(f)
	return f
}

// forget makes a file unreachable, so that it can be closed once it has no reader.
func (o *openFiles) forget(f *File) {
	if f.idle != nil {
		o.idle.Remove(f.idle)
	}
	if !f.disowned {
		delete(o.byEntry, f.entry)
	}
}

// disown takes an entry's file out of the cache. Its last reader or closeDisowned closes it.
func (o *openFiles) disown(e entry) {
	if f := o.byEntry[e]; f != nil {
		o.forget(f)
		if f.disowned = true; f.readers == 0 {
			o.disowned = append(o.disowned, f)
		}
	}
}

// disownIdle disowns the files that have had no reader since a given time.
func (o *openFiles) disownIdle(since time.Time) {
	for at := o.idle.Front(); at != nil && !at.Value.(*File).idleSince.After(since); at = o.idle.Front() {
		o.disown(at.Value.(*File).entry)
	}
}
