package tier

import (
	"cmp"
	"iter"
	"runtime"
	"slices"

	"origin/internal/runs"
	"origin/internal/tier/compact"
	"origin/internal/tier/place"
	"origin/internal/tier/volume"
)

// title is what the disks hold of one title.
type title struct {
	streams []stream  // none of them empty
	bytes   int64     // counting one copy of each run
	home    place.Set // under replication, the disks that should have all of it
}

type stream struct {
	id    runs.Stream
	slots []slot // in order of play; of a run's copies, the one to send is first
}

// slot is the directory's record of an entry. There may be millions, so it is
// small and holds no pointer.
type slot struct {
	n, size, sum  uint32
	verified      volume.Stamp // of the file when its checksum held or this process wrote it; 0 until then
	residentUntil uint32       // in ticks
	disk          uint8
	hidden        bool // from the policy; all of a run's copies are alike in this
}

// entry names a copy of a run on one disk, and so a file. It is attached while
// the directory has a slot for it. The zero entry is none.
type entry struct {
	volume.Name
	disk *disk
}

func (e entry) file() volume.File { return e.disk.File(e.Name) }

func (t *Tier) entry(of runs.Stream, s slot) entry {
	return entry{volume.Name{ID: runs.ID{Stream: of, N: s.n}, Size: int64(s.size), Sum: s.sum}, t.disks[s.disk]}
}

func (t *title) stream(id runs.Stream) *stream {
	for i := 0; t != nil && i < len(t.streams); i++ {
		if t.streams[i].id == id {
			return &t.streams[i]
		}
	}
	return nil
}

func (t *title) isOn(d *disk) bool {
	return slices.ContainsFunc(t.streams, func(s stream) bool { return indexOn(s.slots, d) >= 0 })
}

// span returns where a run's slots are, or would be.
func (s *stream) span(n uint32) (from, to int) {
	from, _ = slices.BinarySearchFunc(s.slots, n, func(c slot, n uint32) int { return cmp.Compare(c.n, n) })
	for to = from; to < len(s.slots) && s.slots[to].n == n; {
		to++
	}
	return from, to
}

// firsts yields the first slot of each run.
func (s *stream) firsts() iter.Seq[slot] {
	return func(yield func(slot) bool) {
		for i, c := range s.slots {
			if (i == 0 || c.n != s.slots[i-1].n) && !yield(c) {
				return
			}
		}
	}
}

// add puts a slot behind those of the run's other copies.
func (t *title) add(id runs.Stream, c slot) {
	if t.stream(id) == nil {
		t.streams = compact.Insert(t.streams, len(t.streams), stream{id: id})
	}
	s := t.stream(id)
	_, at := s.span(c.n)
	s.slots = compact.Insert(s.slots, at, c)
}

func (t *title) remove(e entry) {
	i := slices.IndexFunc(t.streams, func(s stream) bool { return s.id == e.ID.Stream })
	s := &t.streams[i]
	from, to := s.span(e.ID.N)
	if s.slots = compact.Delete(s.slots, from+indexOn(s.slots[from:to], e.disk)); len(s.slots) == 0 {
		t.streams = compact.Delete(t.streams, i)
	}
}

// copies returns a run's slots, which are valid until the next attach or detach.
func (t *Tier) copies(id runs.ID) []slot {
	s := t.titles[id.Title].stream(id.Stream)
	if s == nil {
		return nil
	}
	from, to := s.span(id.N)
	return s.slots[from:to]
}

func indexOn(copies []slot, d *disk) int {
	return slices.IndexFunc(copies, func(s slot) bool { return int(s.disk) == d.number })
}

// on returns the entry of a run on a disk, if there is one.
func (t *Tier) on(id runs.ID, d *disk) (entry, bool) {
	copies := t.copies(id)
	if i := indexOn(copies, d); i >= 0 {
		return t.entry(id.Stream, copies[i]), true
	}
	return entry{}, false
}

// slot returns an entry's slot, or nil if it is not attached.
func (t *Tier) slot(e entry) *slot {
	copies := t.copies(e.ID)
	if i := indexOn(copies, e.disk); i >= 0 && t.entry(e.ID.Stream, copies[i]) == e {
		return &copies[i]
	}
	return nil
}

// disksOf returns the disks in service that have a run.
func (t *Tier) disksOf(id runs.ID) (on place.Set) {
	for _, s := range t.copies(id) {
		if !t.disks[s.disk].Offline() {
			on = on.With(int(s.disk))
		}
	}
	return on
}

// lookup returns the copy of a run that should be sent, or a nil slot on a miss.
func (t *Tier) lookup(id runs.ID) (entry, *slot) {
	copies := t.copies(id)
	for i, s := range copies {
		if !t.disks[s.disk].Offline() {
			return t.entry(id.Stream, s), &copies[i]
		}
	}
	return entry{}, nil
}

// entries returns those of a title's entries that match, in order of play. A
// policy adds runs cheaply only in that order, and drops them only in reverse.
func (t *Tier) entries(id runs.Title, match func(entry) bool) (found []entry) {
	if title := t.titles[id]; title != nil {
		for _, s := range title.streams {
			for _, c := range s.slots {
				if e := t.entry(s.id, c); match(e) {
					found = append(found, e)
				}
			}
		}
		if len(title.streams) > 1 {
			slices.SortFunc(found, func(a, b entry) int { return inPlayOrder(a.Name, b.Name) })
		}
	}
	return found
}

// isFirst reports whether an attached entry is the first of its run's copies.
func (t *Tier) isFirst(e entry) bool { return indexOn(t.copies(e.ID), e.disk) == 0 }

func inPlayOrder(a, b volume.Name) int {
	if a.ID.Title != b.ID.Title {
		return cmp.Compare(a.ID.Title, b.ID.Title)
	}
	return cmp.Or(cmp.Compare(a.ID.N, b.ID.N), cmp.Compare(a.ID.Rendition, b.ID.Rendition))
}

// stride is about how many runs a long job deals with before it yields the lock.
const stride = 512

// yield lets viewers have the lock, which the caller holds, for a moment.
func (t *Tier) yield() {
	t.mu.Unlock()
	runtime.Gosched()
	t.mu.Lock()
}

// eachTitle calls visit under the lock, which it yields between titles so that
// viewers do not wait for a walk of the whole cache.
func (t *Tier) eachTitle(visit func(runs.Title, *title)) {
	t.mu.Lock()
	defer t.mu.Unlock()
	var work int
	for id, title := range t.titles {
		for _, s := range title.streams {
			work += len(s.slots)
		}
		if visit(id, title); work >= stride {
			t.yield()
			work = 0
		}
	}
}
