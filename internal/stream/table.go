package stream

import (
	"container/list"
	"hash/maphash"
	"maps"
	"sync"
	"time"

	"origin/internal/runs"
)

const (
	// maxViewers bounds those who were let in, and maxGuests the others. They
	// are kept apart so that no flood of requests can push out a viewer.
	maxViewers = 100_000
	maxGuests  = 50_000
	// forgetAfter is the silence after which a playback counts as over.
	forgetAfter = 10 * time.Minute
)

// viewerKey is a hash, which keeps what clients send out of memory.
type viewerKey uint64

var keySeed = maphash.MakeSeed()

func keyOf(p Player, s *Stream) viewerKey {
	var who struct {
		id, session, address string
		title                runs.Title
		raw, scrubbing       bool
	}
	who.scrubbing = p.Scrubbing
	switch who.raw = s.isRaw(); {
	case p.ID != "" && !who.raw:
		who.id = p.ID
	case p.Session != "":
		who.session, who.title = p.Session, s.id.Title
	default:
		who.address, who.title = p.Address, s.id.Title
	}
	return viewerKey(maphash.Comparable(keySeed, who))
}

// table holds the viewers, and forgets the longest silent when it is full. Its
// users take mu, which also guards every viewer in it.
type table struct {
	mu              sync.Mutex
	rows            map[viewerKey]*row
	most            int       // rows that the map has held
	viewers, guests list.List // of *row, the latest heard first
}

type row struct {
	*viewer
	key     viewerKey
	heard   time.Time
	list    *list.List
	element *list.Element
}

func (t *table) get(key viewerKey, now time.Time) *viewer {
	r := t.rows[key]
	if r == nil {
		return nil
	}
	r.heard = now
	r.list.MoveToFront(r.element)
	return r.viewer
}

// put adds a viewer, and returns the one whose place it takes, if any.
func (t *table) put(key viewerKey, v *viewer, now time.Time) (gone *viewer) {
	r, limit := &row{viewer: v, key: key, heard: now, list: &t.guests}, maxGuests
	if v.entitled {
		r.list, limit = &t.viewers, maxViewers
	}
	if old := t.rows[key]; old != nil {
		gone = t.remove(old)
	} else if r.list.Len() >= limit {
		gone = t.remove(r.list.Back().Value.(*row))
	}
	if t.rows == nil {
		t.rows = map[viewerKey]*row{}
	}
	t.rows[key], r.element = r, r.list.PushFront(r)
	t.most = max(t.most, len(t.rows))
	return gone
}

func (t *table) remove(r *row) *viewer {
	delete(t.rows, r.key)
	r.list.Remove(r.element)
	return r.viewer
}

// expire removes and returns those not heard from since a given time.
func (t *table) expire(since time.Time) (gone []*viewer) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, l := range []*list.List{&t.viewers, &t.guests} {
		for l.Len() > 0 && !l.Back().Value.(*row).heard.After(since) {
			gone = append(gone, t.remove(l.Back().Value.(*row)))
		}
	}
	if len(t.rows) < t.most/4 { // a map never shrinks, nor does its clone
		t.rows, t.most = maps.Collect(maps.All(t.rows)), len(t.rows)
	}
	return gone
}
