package tier

import (
	"origin/internal/runs"
	"origin/internal/tier/place"
)

// slack returns how much of a capacity is kept free. Several disks need some,
// or a run could seldom go where it belongs, and nothing could be moved.
func (t *Tier) slack(capacity int64) int64 {
	if len(t.disks) == 1 {
		return 0
	}
	return capacity / 50
}

// belongs returns the disks in service that a run should be on. If there are
// none, any will do.
func (t *Tier) belongs(id runs.ID) place.Set {
	if len(t.disks) == 1 {
		return 0
	}
	if t.stripe != nil {
		return place.Only(t.stripe.Disk(uint64(id.Title), int(id.N))) & t.inService()
	}
	if title := t.titles[id.Title]; title != nil {
		return t.home(title)
	}
	for e := range t.writing {
		if e.ID.Title == id.Title {
			return place.Only(e.disk.number)
		}
	}
	return 0
}

// home returns the disks in service that should have all of a title. Until a
// plan says otherwise, they are those that have most of it. So a placement
// outlives the process without being stored.
func (t *Tier) home(title *title) place.Set {
	if home := title.home & t.inService(); home != 0 {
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
	for j := range t.inService().All() {
		if 2*counts[j] > all {
			home = home.With(j)
		}
	}
	if t.scanning.Load() == 0 { // or else more of it may yet be found
		title.home = home
	}
	return home
}

// markMisplaced notes that some of a title's runs may not be where they belong.
func (t *Tier) markMisplaced(id runs.Title) {
	if len(t.disks) > 1 {
		t.misplaced[id] = struct{}{}
	}
}
