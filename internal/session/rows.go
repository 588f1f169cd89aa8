package session

import (
	"container/list"
	"maps"
	"slices"
	"time"
)

const (
	// maxViewers bounds the sessions of those who were let in, and maxBestEffort the
	// others. They are kept apart so that no flood of requests can push out a viewer.
	maxViewers, maxBestEffort = 100_000, 50_000
	// maxPerKey bounds the sessions that are told apart by position alone.
	maxPerKey = 4096
)

// rows holds the sessions of each key, and forgets the longest silent when it is full.
type rows struct {
	byKey                      map[key]*row
	most                       int // rows that the map has held
	viewers, bestEffortReaders queue
}

// queue is rows, the latest heard first.
type queue struct {
	list.List
	sessions int
}

type row struct {
	key      key
	sessions []*Session // at least one, in the order in which they began
	heard    time.Time
	resumed  bool // it began in mid-title, just after a restart
	queue    *queue
	element  *list.Element
}

func (t *rows) get(k key, now time.Time) *row {
	r := t.byKey[k]
	if r != nil {
		r.heard = now
		r.queue.MoveToFront(r.element)
	}
	return r
}

// add adds a session, and returns its row and the sessions that make way for it.
func (t *rows) add(s *Session, now time.Time) (r *row, gone []*Session) {
	if r = t.get(s.key, now); r == nil {
		if t.byKey == nil {
			t.byKey = map[key]*row{}
		}
		r = &row{key: s.key, heard: now, queue: &t.bestEffortReaders}
		t.byKey[s.key], r.element = r, r.queue.PushFront(r)
		t.most = max(t.most, len(t.byKey))
	}
	r.sessions, s.tally.dropped = append(r.sessions, s), false
	r.queue.sessions++

	gone = t.drop(r, func(other *Session) bool { return now.Sub(other.heard) > forgetAfter })
	if len(r.sessions) > maxPerKey {
		silent := slices.MinFunc(r.sessions, func(a, b *Session) int { return a.heard.Compare(b.heard) })
		gone = append(gone, t.drop(r, silent.is)...)
	}
	if s.entitled {
		return r, append(gone, t.entitle(r)...)
	}
	return r, append(gone, t.trim()...)
}

// entitle puts a row among the viewers', and returns the sessions that make way for it.
func (t *rows) entitle(r *row) (gone []*Session) {
	r.queue.Remove(r.element)
	r.queue.sessions -= len(r.sessions)
	r.queue, r.element = &t.viewers, t.viewers.PushFront(r)
	r.queue.sessions += len(r.sessions)
	return t.trim()
}

func (t *rows) trim() (gone []*Session) {
	for t.viewers.sessions > maxViewers {
		gone = append(gone, t.remove(t.viewers.last())...)
	}
	for t.bestEffortReaders.sessions > maxBestEffort {
		gone = append(gone, t.remove(t.bestEffortReaders.last())...)
	}
	return gone
}

func (q *queue) last() *row { return q.Back().Value.(*row) }

// drop removes and returns some of a row's sessions. The row goes with its last.
func (t *rows) drop(r *row, goes func(*Session) bool) (gone []*Session) {
	r.sessions = slices.DeleteFunc(r.sessions, func(s *Session) bool {
		if !goes(s) {
			return false
		}
		gone, s.tally.dropped = append(gone, s), true
		return true
	})
	if r.queue.sessions -= len(gone); len(r.sessions) == 0 {
		delete(t.byKey, r.key)
		r.queue.Remove(r.element)
	}
	return gone
}

func (t *rows) remove(r *row) []*Session { return t.drop(r, func(*Session) bool { return true }) }

// expire removes and returns the sessions of rows not heard from since a given time.
func (t *rows) expire(since time.Time) (gone []*Session) {
	for _, q := range []*queue{&t.viewers, &t.bestEffortReaders} {
		for q.Len() > 0 && !q.last().heard.After(since) {
			gone = append(gone, t.remove(q.last())...)
		}
	}
	if len(t.byKey) < t.most/4 { // a map never shrinks, nor does its clone
		t.byKey, t.most = maps.Collect(maps.All(t.byKey)), len(t.byKey)
	}
	return gone
}
