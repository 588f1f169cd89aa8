package tier

import (
	"errors"
	"io/fs"
	"syscall"
	"time"
)

const (
	// failurePause is the least time that a disk is frozen after an error.
	failurePause = 5 * time.Second
	// fullFor is how long a disk counts as smaller once its file system has filled.
	fullFor = time.Minute
	// A disk is taken out after maxFaults I/O errors, each within faultMemory of the last.
	maxFaults, faultMemory = 3, time.Minute
	// A disk that fails again within probation stays out twice as long each time.
	probation, longestOutage = 10 * time.Minute, 5 * time.Minute
	// shortOutage is where that ends if the cause says nothing against the disk.
	shortOutage = 4 * time.Second
)

// fail counts an error in changing a shard of a disk, and freezes the disk. What it
// holds may well be readable, as when it is full or has become read-only.
func (t *Tier) fail(d *disk, shard, operation string, err error) {
	if errors.Is(err, errOffline) || errors.Is(err, errBusy) {
		return
	}
	t.metrics.errors.WithLabelValues(d.path, operation).Inc()
	now := time.Now()
	t.mu.Lock()
	news := now.Sub(d.failedAt) > time.Minute
	d.readOnly, d.failedAt, d.failedIn = true, now, shard
	if outOfSpace(err) {
		// With room to spare on paper, nothing would ever be evicted.
		d.limit, d.limitedUntil = min(d.limit, d.used-d.used/64), now.Add(fullFor)
	}
	t.mu.Unlock()
	if news {
		t.log.Warn("cache disk failed; serving without storing on it", "disk", d.path, "operation", operation, "err", err)
	}
	if errors.Is(err, syscall.EIO) {
		t.fault(d, err)
	}
}

func outOfSpace(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
}

func outOfDescriptors(err error) bool {
	return errors.Is(err, syscall.EMFILE) || errors.Is(err, syscall.ENFILE)
}

// failRead counts a file that could not be read. One that is damaged or missing
// says nothing against its disk, since a power cut leaves such files.
func (t *Tier) failRead(e entry, err error) {
	if errors.Is(err, fs.ErrNotExist) || e.disk.offline.Load() {
		return
	}
	t.metrics.errors.WithLabelValues(e.disk.path, "read").Inc()
	t.log.Warn("dropping a bad cache file", "file", e.path(), "err", err)
	if _, fromSystem := errors.AsType[syscall.Errno](err); fromSystem {
		t.fault(e.disk, err)
	}
}

func (t *Tier) fault(d *disk, err error) {
	now := time.Now()
	t.mu.Lock()
	if now.Sub(d.lastFault) > faultMemory {
		d.faults = 0
	}
	d.faults, d.lastFault = d.faults+1, now
	sick := d.faults >= maxFaults
	t.mu.Unlock()
	if sick {
		t.takeOffline(d, err)
	}
}

// takeOffline makes all that a disk holds a miss, at once. Its watcher does the rest.
func (t *Tier) takeOffline(d *disk, cause error) {
	now := time.Now()
	t.mu.Lock()
	news := !d.offline.Swap(true)
	if news {
		if d.outage = min(max(2*d.outage, checkEvery), outageLimit(cause)); now.Sub(d.offlineAt) > probation {
			d.outage = 0
		}
		d.offlineAt, d.faults, t.replan = now, 0, true
		t.metrics.up.WithLabelValues(d.path).Set(0)
	}
	t.mu.Unlock()
	if news {
		t.metrics.outages.WithLabelValues(d.path).Inc()
		t.log.Warn("cache disk taken out; serving from other copies and the archive", "disk", d.path, "err", cause)
	}
}

// outageLimit returns the longest that a disk stays out for a cause once it works
// again. An operator may empty a sound disk as often as they like.
func outageLimit(cause error) time.Duration {
	if errors.Is(cause, fs.ErrNotExist) || errors.Is(cause, errReplaced) || outOfDescriptors(cause) {
		return shortOutage
	}
	return longestOutage
}
