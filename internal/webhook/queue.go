package webhook

import (
	"bytes"
	"context"
	"log/slog"
	"maps"
	"path"
	"slices"
	"sync"
	"time"
)

const (
	// maxKept bounds the watches, the events and a single node's ledger, each by itself.
	maxKept = 10_000
	// maxAge is how long a watch or an event is kept, and how old an upload may be and still
	// count as new in a first listing.
	maxAge = 7 * 24 * time.Hour
	// never is a wait that only a change ends.
	never = 24 * time.Hour
)

// A queue holds all that is saved. It does no I/O.
type queue struct {
	// These signal a change to the watcher, the sender and the journal.
	watched, queued, unsaved signal
	metrics                  *metrics
	log                      *slog.Logger

	mu       sync.Mutex
	endpoint Endpoint
	since    time.Time // when webhooks were first on, with this state folder
	watches  map[string]watch
	events   map[string][]event // by title, the oldest first
	waiting  int                // the events of all titles
	posted   map[string]Last
	warned   time.Time // when an overflow was last logged
}

func newQueue(log *slog.Logger) *queue {
	return &queue{
		watched: make(signal, 1), queued: make(signal, 1), unsaved: make(signal, 1), log: log,
		watches: map[string]watch{}, events: map[string][]event{}, posted: map[string]Last{},
	}
}

func (q *queue) setEndpoint(e Endpoint, now time.Time) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.endpoint.URL != "" && (e.URL != q.endpoint.URL || !bytes.Equal(e.Key, q.endpoint.Key)) {
		for _, events := range q.events {
			events[0].Due = time.Time{}
		}
	}
	if q.endpoint = e; e.URL != "" && q.since.IsZero() {
		q.since = now
		q.unsaved.send()
	}
	q.watched.send()
	q.queued.send()
}

// isRecent reports whether an upload of a given time can be one that the receiver waits for.
// A time far ahead is a wrong clock's, and says nothing.
func (q *queue) isRecent(modified, now time.Time) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return !modified.Before(q.since) && now.Sub(modified) < maxAge && modified.Sub(now) < time.Minute
}

// addWatch begins a watch, or adds to the one that its title has.
func (q *queue) addWatch(w watch, now time.Time) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.endpoint.URL == "" {
		return
	}
	if ladder := q.watches[path.Dir(w.Key)]; slices.Contains(ladder.Files, w.Key) {
		w.Key, w.Known = ladder.Key, false
	}
	before, exists := q.watches[w.Key]
	if !exists && len(q.watches) >= maxKept {
		q.overflowLocked(w.Key, now)
		return
	}
	q.watches[w.Key] = before.with(w, now)
	q.watched.send()
	q.unsaved.send()
}

// nextWatch returns the watch that is due first, and how long that will take.
func (q *queue) nextWatch(now time.Time) (next watch, wait time.Duration) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, w := range q.watches {
		if next.Key == "" || w.due.Before(next.due) {
			next = w
		}
	}
	if next.Key == "" || q.endpoint.URL == "" {
		return next, never
	}
	return next, next.due.Sub(now)
}

// putOff has a watch looked at again, unless it has been added to meanwhile.
func (q *queue) putOff(w watch, until time.Time) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.watches[w.Key].revision == w.revision {
		w.due = until
		q.watches[w.Key] = w
	}
}

// endWatch replaces a watch with its events. If it has been added to meanwhile they may be out
// of date, so it does nothing.
func (q *queue) endWatch(w watch, events []event, now time.Time) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.watches[w.Key].revision != w.revision {
		return
	}
	delete(q.watches, w.Key)
	for _, e := range events {
		if q.waiting >= maxKept {
			q.overflowLocked(w.Key, now)
			continue
		}
		q.events[e.Data.Key] = append(q.events[e.Data.Key], e)
		q.waiting++
	}
	q.queued.send()
	q.unsaved.send()
}

func (q *queue) overflowLocked(key string, now time.Time) {
	q.metrics.count(outcomeOverflowed)
	if now.Sub(q.warned) > time.Minute {
		q.warned = now
		q.log.Error("the queue of webhooks is full, so new events are dropped", "key", key, "limit", maxKept)
	}
}

// nextEvent is like nextWatch, among the oldest event of each title.
func (q *queue) nextEvent(now time.Time) (_ event, to Endpoint, wait time.Duration) {
	q.mu.Lock()
	defer q.mu.Unlock()
	var next *event
	for _, events := range q.events {
		if e := &events[0]; next == nil || e.turn().Before(next.turn()) {
			next = e
		}
	}
	if next == nil || q.endpoint.URL == "" {
		return event{}, to, never
	}
	return *next, q.endpoint, next.turn().Sub(now)
}

// putBack replaces the event that nextEvent has returned.
func (q *queue) putBack(e event) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.events[e.Data.Key][0] = e
	q.unsaved.send()
}

// endEvent removes the event that nextEvent has returned.
func (q *queue) endEvent(e event) {
	q.mu.Lock()
	defer q.mu.Unlock()
	key := e.Data.Key
	if q.events[key] = q.events[key][1:]; len(q.events[key]) == 0 {
		delete(q.events, key)
	}
	q.waiting--
	q.unsaved.send()
}

func (q *queue) last(key string) Last {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.posted[key]
}

func (q *queue) setLast(key string, last Last) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.posted[key] = last; len(q.posted) > maxKept {
		byTime := func(a, b string) int { return q.posted[a].Time.Compare(q.posted[b].Time) }
		delete(q.posted, slices.MinFunc(slices.Collect(maps.Keys(q.posted)), byTime))
	}
	q.unsaved.send()
}

type backlog struct {
	watches, events int
	oldest          time.Duration // the age of an event
}

func (q *queue) backlog(now time.Time) backlog {
	q.mu.Lock()
	defer q.mu.Unlock()
	b := backlog{watches: len(q.watches), events: q.waiting}
	for _, events := range q.events {
		b.oldest = max(b.oldest, now.Sub(events[0].Timestamp))
	}
	return b
}

// A signal wakes one goroutine, and is kept for it if that is busy.
type signal chan struct{}

func (s signal) send() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// await returns after d, or sooner if the signal is sent or ctx ends.
func (s signal) await(ctx context.Context, d time.Duration) {
	select {
	case <-s:
	case <-time.After(d):
	case <-ctx.Done():
	}
}
