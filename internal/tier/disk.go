package tier

import (
	"time"

	"origin/internal/chunks"
	"origin/internal/sched"
	"origin/internal/tier/place"
	"origin/internal/tier/volume"
)

// disk is a volume, and the tier's records of it.
type disk struct {
	*volume.Volume
	number int
	device *sched.Device

	// Guarded by store.mu.
	scan      *scanProgress              // nil unless it is being scanned
	undeleted []entry                    // detached, but still taking up room
	purged    map[chunks.Title]time.Time // when each recent purge ended; zero until then
	hides     bool                       // some of its chunks may be hidden from the policy
}

// evictable reports whether detaching one of the disk's chunks gives its room back.
func (d *disk) evictable() bool {
	state := d.State()
	return state == volume.Online || state == volume.Offline
}

// diskSet is all disks, by number. It never changes.
type diskSet []*disk

// inService returns the disks that are not offline.
func (ds diskSet) inService() (disks place.Set) {
	for _, d := range ds {
		if !d.Offline() {
			disks = disks.With(d.number)
		}
	}
	return disks
}

// writable returns the disks that could take a file if they had the room.
func (ds diskSet) writable(footprint int64) (disks place.Set) {
	for j, d := range ds {
		if d.Limit() >= footprint && d.State() == volume.Online {
			disks = disks.With(j)
		}
	}
	return disks
}

// roomiest returns the disk with the most room, or nil if there are none.
func (ds diskSet) roomiest(among place.Set) (best *disk) {
	for j := range among.All() {
		if d := ds[j]; best == nil || d.Room() > best.Room() {
			best = d
		}
	}
	return best
}

// space returns the sums of some disks' limits and of their room.
func (ds diskSet) space(of place.Set) (limit, room int64) {
	for j := range of.All() {
		limit, room = limit+ds[j].Limit(), room+ds[j].Room()
	}
	return limit, room
}

// slack returns how much of a capacity is kept free. Several disks need some,
// or a chunk could seldom go where it belongs, and nothing could be moved.
func (ds diskSet) slack(capacity int64) int64 {
	if len(ds) == 1 {
		return 0
	}
	return capacity / 50
}
