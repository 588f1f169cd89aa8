package volume

import (
	"errors"
	"io/fs"
	"path/filepath"
	"syscall"
	"time"
)

const (
	// CheckEvery is how often Check should be called.
	CheckEvery = time.Second
	// failurePause is the least time that a disk is read-only after an error.
	failurePause = 5 * time.Second
	// fullFor is how long a disk counts as smaller once its file system has filled.
	fullFor = time.Minute
	// A disk goes offline after maxFaults I/O errors, each within faultMemory of the last.
	maxFaults, faultMemory = 3, time.Minute
	// A disk that fails again within probation stays offline twice as long each time.
	probation, longestOutage = 10 * time.Minute, 5 * time.Minute
	// shortOutage replaces longestOutage if the cause is not a fault of the disk.
	shortOutage = 4 * time.Second
)

// BeginScan puts a locked volume in service.
func (v *Volume) BeginScan() {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.failedIn = ""
	v.state.Store(int32(Scanning))
	v.metrics.up.WithLabelValues(v.Path).Set(1)
}

// EndScan notes that all of the files have been listed and charged.
func (v *Volume) EndScan() {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.failedIn != "" {
		v.moveLocked(Scanning, ReadOnly)
	}
	v.moveLocked(Scanning, Online)
}

// moveLocked changes the state only if it is from.
func (v *Volume) moveLocked(from, to State) { v.state.CompareAndSwap(int32(from), int32(to)) }

// CountError counts a failed operation in the metrics.
func (v *Volume) CountError(operation string) {
	v.metrics.errors.WithLabelValues(v.Path, operation).Inc()
}

// Fail counts an error in changing a shard, and makes the disk read-only. Its files
// may well be readable, as when it is full or has been remounted read-only.
func (v *Volume) Fail(shard, operation string, err error) {
	if errors.Is(err, ErrOffline) || errors.Is(err, ErrBusy) {
		return
	}
	v.CountError(operation)
	now := time.Now()
	v.mu.Lock()
	first := now.Sub(v.failedAt) > time.Minute
	v.failedAt, v.failedIn = now, shard
	v.moveLocked(Online, ReadOnly)
	if used := v.Used(); outOfSpace(err) {
		// While the budget still shows free room, nothing would be evicted.
		v.limit.Store(min(v.Limit(), used-used/64))
		v.limitedUntil = now.Add(fullFor)
	}
	v.mu.Unlock()
	if first {
		v.log.Warn("cache disk failed; serving without storing on it", "disk", v.Path, "operation", operation, "err", err)
	}
	if errors.Is(err, syscall.EIO) {
		v.fault(err)
	}
}

func outOfSpace(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
}

// OutOfDescriptors reports whether an error is the process's, and not the disk's.
func OutOfDescriptors(err error) bool {
	return errors.Is(err, syscall.EMFILE) || errors.Is(err, syscall.ENFILE)
}

// FailRead counts a file that could not be read. One that is damaged or missing
// is not a fault of the disk, since a power cut leaves such files.
func (v *Volume) FailRead(n Name, err error) {
	if errors.Is(err, fs.ErrNotExist) || v.Offline() {
		return
	}
	v.CountError("read")
	v.log.Warn("dropping a bad cache file", "file", v.File(n).Path(), "err", err)
	if _, fromSystem := errors.AsType[syscall.Errno](err); fromSystem {
		v.fault(err)
	}
}

func (v *Volume) fault(err error) {
	now := time.Now()
	v.mu.Lock()
	if now.Sub(v.lastFault) > faultMemory {
		v.faults = 0
	}
	v.faults, v.lastFault = v.faults+1, now
	failing := v.faults >= maxFaults
	v.mu.Unlock()
	if failing {
		v.TakeOffline(err)
	}
}

// TakeOffline makes every chunk on the disk a miss, at once.
func (v *Volume) TakeOffline(cause error) {
	now := time.Now()
	v.mu.Lock()
	changed := State(v.state.Swap(int32(Offline))) != Offline
	if changed {
		if v.outage = min(max(2*v.outage, CheckEvery), outageLimit(cause)); now.Sub(v.offlineAt) > probation {
			v.outage = 0
		}
		v.offlineAt, v.faults = now, 0
		v.metrics.up.WithLabelValues(v.Path).Set(0)
	}
	v.mu.Unlock()
	if changed {
		v.metrics.outages.WithLabelValues(v.Path).Inc()
		v.log.Warn("cache disk taken out; serving from other copies and the archive", "disk", v.Path, "err", cause)
	}
}

// outageLimit returns the longest that a disk stays offline for a cause once it
// works again. An operator may empty a sound disk as often as they like.
func outageLimit(cause error) time.Duration {
	if errors.Is(cause, fs.ErrNotExist) || errors.Is(cause, errReplaced) || OutOfDescriptors(cause) {
		return shortOutage
	}
	return longestOutage
}

// OutageOver reports whether the disk has been offline long enough to be tried again.
func (v *Volume) OutageOver() bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	return time.Since(v.offlineAt) >= v.outage
}

// Check reports whether the folder is still the one that was locked, and takes the
// disk offline if not. It also restores a limit that has been lowered long enough.
func (v *Volume) Check() bool {
	locked := v.locked
	if err := v.Read(func() error { return v.stillHas(locked) }); err != nil {
		v.TakeOffline(err)
		return false
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	if time.Now().After(v.limitedUntil) {
		v.limit.Store(v.Size)
	}
	return true
}

// RecoverWrites puts a read-only disk online if it now takes a file where it last
// refused one, and reports whether it took it.
func (v *Volume) RecoverWrites() bool {
	v.mu.Lock()
	due, shard := v.State() == ReadOnly && time.Since(v.failedAt) >= failurePause, v.failedIn
	v.mu.Unlock()
	if !due {
		return false
	}
	err := v.Modify(func() error {
		if folder := filepath.Join(v.Root, shard); exists(folder) {
			return probe(folder)
		}
		return probe(v.Root)
	})
	if err != nil {
		v.Fail(shard, "write", err)
		return false
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.moveLocked(ReadOnly, Online)
	return true
}
