package tier

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/volume"
)

// delete unlinks detached entries. A reader that has one open can finish. It returns
// false if a disk was too busy, in which case evicting more would free nothing either.
func (st *store) delete(gone ...entry) bool {
	st.closeDisowned()
	var busy bool
	failed := map[*disk]bool{} // such a disk is not waited for again
	for _, e := range gone {
		d := e.disk
		if !failed[d] && !d.Offline() {
			if err := st.unlink(e); err != nil {
				d.Fail(e.Shard(), "delete", err)
				failed[d], busy = true, busy || errors.Is(err, volume.ErrBusy)
			}
		}
		st.mu.Lock()
		if failed[d] {
			d.undeleted = append(d.undeleted, e)
		} else {
			d.Charge(-e.Footprint()) // a disk that is offline is counted afresh when it returns
		}
		st.mu.Unlock()
	}
	return !busy
}

// deleteLater is delete for a caller that is serving a viewer.
func (st *store) deleteLater(gone ...entry) {
	if len(gone) > 0 {
		st.deleting.Go(func() { st.delete(gone...) })
	}
}

// deleteUntil is like delete, but stops when ctx ends. The next start finds the rest.
func (st *store) deleteUntil(ctx context.Context, gone []entry) {
	for some := range slices.Chunk(gone, stride) {
		if ctx.Err() == nil {
			st.delete(some...)
		}
	}
}

// deleteAgain retries the files that could not be unlinked, and stops at the first
// failure. That file goes to the back of the queue, and is not counted as a disk fault.
func (st *store) deleteAgain(d *disk) {
	for {
		st.mu.Lock()
		if d.State() != volume.Online || len(d.undeleted) == 0 {
			st.mu.Unlock()
			return
		}
		e := d.undeleted[0]
		st.mu.Unlock()
		err := st.unlink(e)
		st.mu.Lock()
		if d.undeleted = d.undeleted[1:]; err != nil {
			d.undeleted = append(d.undeleted, e)
		} else {
			d.Charge(-e.Footprint())
		}
		st.mu.Unlock()
		if err != nil {
			return
		}
	}
}

// unlink removes a detached entry's file, unless the chunk has been stored again
// under that very name.
func (st *store) unlink(e entry) error {
	defer st.changing.lock(e)()
	st.mu.Lock()
	attached := st.dir.slot(e) != nil
	st.mu.Unlock()
	if attached {
		return nil
	}
	return e.disk.Modify(e.file().Unlink)
}

// blame drops an entry if an error in reading it is the file's fault.
func (st *store) blame(e entry, err error) {
	switch {
	case err == nil || e.disk.Offline():
	case volume.OutOfDescriptors(err):
		st.closeIdle(time.Now())
	default:
		st.discard(e, err)
	}
}

// discard drops a bad file, unless it has been detached already.
func (st *store) discard(e entry, cause error) {
	st.mu.Lock()
	ours := st.dir.slot(e) != nil
	if ours {
		st.detachLocked(e)
		st.layout.markMisplaced(e.ID.Title)
	}
	st.mu.Unlock()
	if ours {
		e.disk.FailRead(e.Name, cause)
		st.deleteLater(e)
	}
}

// clear forgets what is on a disk that is offline, and touches no file of it.
func (st *store) clear(d *disk) {
	st.mu.Lock()
	gone, empty := d.undeleted, d.Used() == 0
	d.undeleted = nil
	st.mu.Unlock()
	if empty {
		return
	}
	st.eachTitle(func(id chunks.Title, _ *title) {
		gone = append(gone, st.detachWhereLocked(id, func(e entry) bool { return e.disk == d })...)
	})
	st.delete(gone...)
}

// fileLocks serializes the write and the unlink of the same file. It maps each locked
// entry to a channel that is closed when it is unlocked.
type fileLocks struct{ locked sync.Map }

// lock waits for a file's lock. The volume's timeouts keep that wait short.
func (l *fileLocks) lock(e entry) (unlock func()) {
	done := make(chan struct{})
	for {
		other, taken := l.locked.LoadOrStore(e, done)
		if !taken {
			return func() {
				l.locked.Delete(e)
				close(done)
			}
		}
		<-other.(chan struct{})
	}
}
