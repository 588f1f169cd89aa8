package tier

import (
	"time"

	"origin/internal/runs"
	"origin/internal/sched"
	"origin/internal/tier/place"
	"origin/internal/tier/volume"
)

// disk is a volume, and the tier's records of it.
type disk struct {
	*volume.Volume
	number int
	device *sched.Device

	lastError string // why it could not come back, as last logged

	scan      *scanProgress            // nil unless it is being scanned
	undeleted []entry                  // detached, but still taking up room
	purged    map[runs.Title]time.Time // when each recent purge ended; zero until then
	hides     bool                     // some of its runs may be hidden from the policy
}

// evictable reports whether detaching one of the disk's runs gives its room back.
func (d *disk) evictable() bool {
	state := d.State()
	return state == volume.Online || state == volume.Offline
}

func (t *Tier) inService() (disks place.Set) {
	for _, d := range t.disks {
		if !d.Offline() {
			disks = disks.With(d.number)
		}
	}
	return disks
}

// writable returns the disks that could take a file if they had the room.
func (t *Tier) writable(footprint int64) (disks place.Set) {
	for j, d := range t.disks {
		if d.Limit() >= footprint && d.State() == volume.Online {
			disks = disks.With(j)
		}
	}
	return disks
}

// roomiest returns the disk with the most room, or nil if there are none.
func (t *Tier) roomiest(among place.Set) (best *disk) {
	for j := range among.All() {
		if d := t.disks[j]; best == nil || d.Room() > best.Room() {
			best = d
		}
	}
	return best
}

// space returns the sums of some disks' limits and of their room.
func (t *Tier) space(of place.Set) (limit, room int64) {
	for j := range of.All() {
		limit, room = limit+t.disks[j].Limit(), room+t.disks[j].Room()
	}
	return limit, room
}
