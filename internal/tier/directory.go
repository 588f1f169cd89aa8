package tier

import (
	"cmp"
	"iter"
	"slices"
	"sync/atomic"

	"origin/internal/chunks"
	"origin/internal/tier/compact"
	"origin/internal/tier/place"
	"origin/internal/tier/volume"
)

// directory records which disks have which chunks. store.mu guards it.
type directory struct {
	disks    diskSet
	titles   map[chunks.Title]*title
	writing  map[*pendingWrite]struct{}
	copied   int64        // the bytes of all replicas beyond each chunk's first copy
	scanning atomic.Int32 // disks whose files are not all recorded yet; may be read without the lock
}

// title is what the disks hold of one title.
type title struct {
	streams []stream  // none of them empty
	bytes   int64     // counting one copy of each chunk
	home    place.Set // under replication, the disks that should have all of it
}

type stream struct {
	id    chunks.Stream
	slots []slot // in order of play; of a chunk's copies, the one to send is first
}

// slot is the directory's record of an entry. There may be millions, so it is
// small and holds no pointer.
type slot struct {
	n, size, sum  uint32
	verified      volume.Stamp // of the file when its checksum held or this process wrote it; 0 until then
	residentUntil uint32       // in ticks
	disk          uint8
	hidden        bool // from the policy; all of a chunk's copies are alike in this
}

// entry names a copy of a chunk on one disk, and so a file. It is attached while
// the directory has a slot for it. The zero entry is none.
type entry struct {
	volume.Name
	disk *disk
}

func (e entry) file() volume.File { return e.disk.File(e.Name) }

func (dir *directory) entry(of chunks.Stream, s slot) entry {
	return entry{volume.Name{ID: chunks.ID{Stream: of, N: s.n}, Size: int64(s.size), Sum: s.sum}, dir.disks[s.disk]}
}

func (t *title) stream(id chunks.Stream) *stream {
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

// span returns where a chunk's slots are, or would be.
func (s *stream) span(n uint32) (from, to int) {
	from, _ = slices.BinarySearchFunc(s.slots, n, func(c slot, n uint32) int { return cmp.Compare(c.n, n) })
	for to = from; to < len(s.slots) && s.slots[to].n == n; {
		to++
	}
	return from, to
}

// firsts yields the first slot of each chunk.
func (s *stream) firsts() iter.Seq[slot] {
	return func(yield func(slot) bool) {
		for i, c := range s.slots {
			if (i == 0 || c.n != s.slots[i-1].n) && !yield(c) {
				return
			}
		}
	}
}

// add records an entry behind its chunk's other copies.
func (dir *directory) add(e entry, verified volume.Stamp) {
	t := dir.titles[e.ID.Title]
	if t == nil {
		t = new(title)
		dir.titles[e.ID.Title] = t
	}
	if t.stream(e.ID.Stream) == nil {
		t.streams = compact.Insert(t.streams, len(t.streams), stream{id: e.ID.Stream})
	}
	s := t.stream(e.ID.Stream)
	from, to := s.span(e.ID.N)
	if from < to {
		dir.copied += e.Footprint()
	} else {
		t.bytes += e.Footprint()
	}
	s.slots = compact.Insert(s.slots, to, slot{n: e.ID.N, size: uint32(e.Size), sum: e.Sum, verified: verified, disk: uint8(e.disk.number)})
}

// remove forgets an attached entry, and reports whether it was its chunk's last copy.
func (dir *directory) remove(e entry) (last bool) {
	t := dir.titles[e.ID.Title]
	i := slices.IndexFunc(t.streams, func(s stream) bool { return s.id == e.ID.Stream })
	s := &t.streams[i]
	from, to := s.span(e.ID.N)
	if s.slots = compact.Delete(s.slots, from+indexOn(s.slots[from:to], e.disk)); len(s.slots) == 0 {
		t.streams = compact.Delete(t.streams, i)
	}
	if to-from > 1 {
		dir.copied -= e.Footprint()
		return false
	}
	if t.bytes -= e.Footprint(); len(t.streams) == 0 {
		delete(dir.titles, e.ID.Title)
	}
	return true
}

// copies returns a chunk's slots, which are valid until the next add or remove.
func (dir *directory) copies(id chunks.ID) []slot {
	s := dir.titles[id.Title].stream(id.Stream)
	if s == nil {
		return nil
	}
	from, to := s.span(id.N)
	return s.slots[from:to]
}

func indexOn(copies []slot, d *disk) int {
	return slices.IndexFunc(copies, func(s slot) bool { return int(s.disk) == d.number })
}

// on returns the entry of a chunk on a disk, if there is one.
func (dir *directory) on(id chunks.ID, d *disk) (entry, bool) {
	copies := dir.copies(id)
	if i := indexOn(copies, d); i >= 0 {
		return dir.entry(id.Stream, copies[i]), true
	}
	return entry{}, false
}

// slot returns an entry's slot, or nil if it is not attached.
func (dir *directory) slot(e entry) *slot {
	copies := dir.copies(e.ID)
	if i := indexOn(copies, e.disk); i >= 0 && dir.entry(e.ID.Stream, copies[i]) == e {
		return &copies[i]
	}
	return nil
}

// disksOf returns the disks in service that have a chunk.
func (dir *directory) disksOf(id chunks.ID) (on place.Set) {
	for _, s := range dir.copies(id) {
		if !dir.disks[s.disk].Offline() {
			on = on.With(int(s.disk))
		}
	}
	return on
}

// lookup returns the copy of a chunk that should be sent, or a nil slot on a miss.
func (dir *directory) lookup(id chunks.ID) (entry, *slot) {
	copies := dir.copies(id)
	for i, s := range copies {
		if !dir.disks[s.disk].Offline() {
			return dir.entry(id.Stream, s), &copies[i]
		}
	}
	return entry{}, nil
}

// entries returns those of a title's entries that match, in order of play. A
// policy adds chunks cheaply only in that order, and drops them only in reverse.
func (dir *directory) entries(id chunks.Title, match func(entry) bool) (found []entry) {
	if title := dir.titles[id]; title != nil {
		for _, s := range title.streams {
			for _, c := range s.slots {
				if e := dir.entry(s.id, c); match(e) {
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

func (dir *directory) entriesOn(id chunks.Title, d *disk) []entry {
	return dir.entries(id, func(e entry) bool { return e.disk == d })
}

// isFirst reports whether an attached entry is the first of its chunk's copies.
func (dir *directory) isFirst(e entry) bool { return indexOn(dir.copies(e.ID), e.disk) == 0 }

func inPlayOrder(a, b volume.Name) int {
	if a.ID.Title != b.ID.Title {
		return cmp.Compare(a.ID.Title, b.ID.Title)
	}
	return cmp.Or(cmp.Compare(a.ID.N, b.ID.N), cmp.Compare(a.ID.OutputID, b.ID.OutputID))
}
