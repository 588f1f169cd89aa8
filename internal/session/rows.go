package session

import (
	"container/list"
	"maps"
	"time"
)

// maxViewers bounds those who were let in, and maxBestEffort the others. They are kept
// apart so that no flood of requests can push out a viewer.
const maxViewers, maxBestEffort = 100_000, 50_000

// rows holds the latest session of each key, and forgets the longest silent when
// it is full.
type rows struct {
	byKey                      map[key]*row
	most                       int       // rows that the map has held
	viewers, bestEffortReaders list.List // of *row, the latest heard first
}

type row struct {
	*Session
	heard   time.Time
	list    *list.List
	element *list.Element
}

func (t *rows) get(k key, now time.Time) *Session {
	r := t.byKey[k]
	if r == nil {
		return nil
	}
	r.heard = now
	r.list.MoveToFront(r.element)
	return r.Session
}

// put adds a session, and returns the one whose place it takes, if any.
func (t *rows) put(s *Session, now time.Time) (gone *Session) {
	r, limit := &row{Session: s, heard: now, list: &t.bestEffortReaders}, maxBestEffort
	if s.entitled {
		r.list, limit = &t.viewers, maxViewers
	}
	if old := t.byKey[s.key]; old != nil {
		gone = t.remove(old)
	} else if r.list.Len() >= limit {
		gone = t.remove(r.list.Back().Value.(*row))
	}
	if t.byKey == nil {
		t.byKey = map[key]*row{}
	}
	t.byKey[s.key], r.element = r, r.list.PushFront(r)
	t.most = max(t.most, len(t.byKey))
	return gone
}

func (t *rows) remove(r *row) *Session {
	delete(t.byKey, r.key)
	r.list.Remove(r.element)
	return r.Session
}

// expire removes and returns those not heard from since a given time.
func (t *rows) expire(since time.Time) (gone []*Session) {
	for _, l := range []*list.List{&t.viewers, &t.bestEffortReaders} {
		for l.Len() > 0 && !l.Back().Value.(*row).heard.After(since) {
			gone = append(gone, t.remove(l.Back().Value.(*row)))
		}
	}
	if len(t.byKey) < t.most/4 { // a map never shrinks, nor does its clone
		t.byKey, t.most = maps.Collect(maps.All(t.byKey)), len(t.byKey)
	}
	return gone
}
