package tier

import (
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/semaphore"

	"origin/internal/runs"
	"origin/internal/sched"
	"origin/internal/tier/place"
)

// diskWriters bounds the writes and unlinks, and so the RAM, that a hung disk
// can hold up.
const diskWriters = 4

// disk is one cache folder. It touches nothing outside its format's subfolder.
type disk struct {
	number  int
	path    string
	root    string
	size    int64
	device  *sched.Device
	writers *semaphore.Weighted
	gauge   prometheus.Gauge

	offline atomic.Bool  // changed only under Tier.mu
	calls   atomic.Int32 // that have not returned

	// These belong to whoever opens, watches or closes it.
	locked    *os.File
	lastError string // why it could not come back, as last logged

	scan      *scanProgress            // nil unless it is enlisting
	mount     string                   // where its file system was mounted when it was last locked
	used      int64                    // by files, and by those being written or deleted
	undeleted []entry                  // detached, but still taking up room
	limit     int64                    // its size, or less while its file system is full
	purged    map[runs.Title]time.Time // when each recent purge ended; zero until then

	readOnly, hides        bool   // hides: some of its runs may be hidden from the policy
	failedIn               string // the shard in which it last refused a change
	failedAt, limitedUntil time.Time

	faults               int
	lastFault, offlineAt time.Time
	outage               time.Duration // the least time that it stays out
}

// newDisk returns a disk that is out.
func newDisk(number int, config Disk, m *metrics) *disk {
	m.addDisk(config)
	d := &disk{
		number:  number,
		path:    config.Path,
		root:    filepath.Join(config.Path, formatFolder),
		size:    config.Size,
		limit:   config.Size,
		device:  config.Device,
		writers: semaphore.NewWeighted(diskWriters),
		gauge:   m.used.WithLabelValues(config.Path),
		purged:  map[runs.Title]time.Time{},
	}
	d.offline.Store(true)
	return d
}

func (d *disk) room() int64 { return d.limit - d.used }

// changeable reports whether a disk may be given runs, or lose them to make room.
func (d *disk) changeable() bool { return !d.readOnly && d.scan == nil }

func (d *disk) charge(bytes int64) {
	d.used += bytes
	d.gauge.Set(float64(d.used))
}

func (t *Tier) inService() (disks place.Set) {
	for _, d := range t.disks {
		if !d.offline.Load() {
			disks = disks.With(d.number)
		}
	}
	return disks
}

// writable returns the disks that could take a file if they had the room.
func (t *Tier) writable(footprint int64) (disks place.Set) {
	for j := range t.inService().All() {
		if d := t.disks[j]; d.limit >= footprint && d.changeable() {
			disks = disks.With(j)
		}
	}
	return disks
}

// roomiest returns the disk with the most room, or nil if there are none.
func (t *Tier) roomiest(among place.Set) (best *disk) {
	for j := range among.All() {
		if d := t.disks[j]; best == nil || d.room() > best.room() {
			best = d
		}
	}
	return best
}

// space returns the sums of some disks' limits and of their room.
func (t *Tier) space(of place.Set) (limit, room int64) {
	for j := range of.All() {
		limit, room = limit+t.disks[j].limit, room+t.disks[j].room()
	}
	return limit, room
}
