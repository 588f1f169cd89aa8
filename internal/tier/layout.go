package tier

import (
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/place"
)

// layout decides which disks each chunk should be on. store.mu guards it.
type layout struct {
	dir       *directory
	stripe    place.Stripe // nil under replication
	gauge     gauge
	misplaced map[chunks.Title]struct{} // the titles that the rebalancer has yet to check
	replan    bool                      // a period or a scan has ended, or a disk has become busy
}

// belongs returns the disks in service that a chunk should be on. If there are
// none, any will do.
func (l *layout) belongs(id chunks.ID) place.Set {
	if len(l.dir.disks) == 1 {
		return 0
	}
	if l.stripe != nil {
		return place.Only(l.stripe.Disk(uint64(id.Title), int(id.N))) & l.dir.disks.inService()
	}
	if title := l.dir.titles[id.Title]; title != nil {
		return l.home(title)
	}
	for e := range l.dir.writing {
		if e.ID.Title == id.Title {
			return place.Only(e.disk.number)
		}
	}
	return 0
}

// home returns the disks in service that should hold a replica of a title. Until a
// plan says otherwise, they are those that have most of it, so a placement survives
// a restart without being stored.
func (l *layout) home(title *title) place.Set {
	if home := title.home & l.dir.disks.inService(); home != 0 {
		return home
	}
	var counts [place.MaxDisks]int
	var all int
	for _, s := range title.streams {
		for _, c := range s.slots {
			counts[c.disk]++
		}
		for range s.firsts() {
			all++
		}
	}
	var home place.Set
	for j := range l.dir.disks.inService().All() {
		if 2*counts[j] > all {
			home = home.With(j)
		}
	}
	if l.dir.scanning.Load() == 0 { // or else more of it may yet be found
		title.home = home
	}
	return home
}

// markMisplaced notes that some of a title's chunks may not be where they belong.
func (l *layout) markMisplaced(id chunks.Title) {
	if len(l.dir.disks) > 1 {
		l.misplaced[id] = struct{}{}
	}
}

// inferPeak estimates the peak load if the saved state was lost. More copies than the
// free room allows can only have been made while a disk was busy.
func (l *layout) inferPeak() {
	if !l.gauge.resumed && l.crowded() {
		l.gauge.busiest.note(pressed, time.Now())
	}
	l.gauge.resumed = true
}

// crowded reports whether replicas exceed their budget.
func (l *layout) crowded() bool {
	limit, room := l.dir.disks.space(l.dir.disks.inService())
	return l.dir.copied > l.gauge.budget(limit, room+l.dir.copied-l.dir.disks.slack(limit))
}
