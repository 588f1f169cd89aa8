package tier

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"origin/internal/runs"
	"origin/internal/tier/place"
)

// title is what the disks hold of one title.
type title struct {
	runs    map[runs.ID]*entry // the first of each run's copies
	streams []runs.Stream      // that those runs may be of
	bytes   int64              // counting one copy of each
	home    place.Set          // under replication, the disks that should have all of it
}

// copies yields an entry and its twins.
func (e *entry) copies() iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		for c := e; c != nil && yield(c); {
			c = c.twin
		}
	}
}

// disks returns those in service that have the entry or a twin.
func (e *entry) disks() (on place.Set) {
	for c := range e.copies() {
		if !c.disk.out.Load() {
			on = on.With(c.disk.number)
		}
	}
	return on
}

// on returns the entry or twin that is on a disk, or nil.
func (e *entry) on(d *disk) *entry {
	for c := range e.copies() {
		if c.disk == d {
			return c
		}
	}
	return nil
}

// first returns the first of a run's copies, or nil.
func (t *Tier) first(id runs.ID) *entry {
	if title := t.titles[id.Title]; title != nil {
		return title.runs[id]
	}
	return nil
}

// lookup returns the copy of a run that should be sent, or nil on a miss.
func (t *Tier) lookup(id runs.ID) *entry {
	e := t.first(id)
	for e != nil && e.disk.out.Load() {
		e = e.twin
	}
	return e
}

// prefer makes an attached entry the first of its run's copies.
func (t *Tier) prefer(e *entry) {
	title := t.titles[e.id.Title]
	title.unchain(e)
	e.twin, title.runs[e.id] = title.runs[e.id], e
}

func (t *title) unchain(e *entry) {
	first := t.runs[e.id]
	for c := range first.copies() {
		if c.twin == e {
			c.twin = e.twin
		}
	}
	if first == e && e.twin != nil {
		t.runs[e.id] = e.twin
	} else if first == e {
		delete(t.runs, e.id)
	}
	e.twin = nil
}

// entries returns those of a title's entries that match, in order of play. A
// policy adds runs cheaply only in that order, and drops them only in reverse.
func (t *Tier) entries(id runs.Title, match func(*entry) bool) (found []*entry) {
	if title := t.titles[id]; title != nil {
		for _, first := range title.runs {
			for e := range first.copies() {
				if match(e) {
					found = append(found, e)
				}
			}
		}
	}
	slices.SortFunc(found, func(a, b *entry) int { return inPlayOrder(a.name, b.name) })
	return found
}

func inPlayOrder(a, b name) int {
	return cmp.Or(cmp.Compare(a.id.Title, b.id.Title), cmp.Compare(a.id.N, b.id.N), cmp.Compare(a.id.Rendition, b.id.Rendition))
}

// eachTitle calls visit under the lock, which it lets go of between titles so
// that viewers do not wait for a walk of the whole cache.
func (t *Tier) eachTitle(visit func(runs.Title, *title)) {
	for _, id := range t.titleIDs() {
		t.mu.Lock()
		if title := t.titles[id]; title != nil {
			visit(id, title)
		}
		t.mu.Unlock()
	}
}

func (t *Tier) titleIDs() []runs.Title {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.AppendSeq(make([]runs.Title, 0, len(t.titles)), maps.Keys(t.titles))
}
