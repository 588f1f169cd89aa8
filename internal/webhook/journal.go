package webhook

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"origin/internal/clock"
	"origin/internal/statefile"
)

const (
	journalFile = "webhooks.v1.json"
	// saveRest keeps saving to a tenth of the time, however long the queue is.
	saveRest = 9
	// resave is the pause after a save that has failed.
	resave = 5 * time.Second
)

// saved is the content of the journal's file.
type saved struct {
	Since   time.Time       `json:"since"`
	Watches []watch         `json:"watches,omitempty"`
	Events  []event         `json:"events,omitempty"` // each title's in order
	Posted  map[string]Last `json:"posted,omitempty"`
}

// A journal keeps the queue in the state folder. Its methods must not overlap.
type journal struct {
	path    string
	queue   *queue
	failing bool
	log     *slog.Logger
}

// openJournal fills an empty queue. A file that cannot be read does not stop the server.
func openJournal(state string, q *queue, log *slog.Logger) *journal {
	j := &journal{path: filepath.Join(state, journalFile), queue: q, log: log}
	var s saved
	err := statefile.ReadJSON(j.path, &s)
	if err == nil {
		q.restore(s)
	} else if !errors.Is(err, fs.ErrNotExist) {
		log.Error("cannot read the queue of webhooks; the events in it are lost", "file", j.path, "err", err)
	}
	return j
}

func (j *journal) saveUntil(ctx context.Context) {
	for {
		select {
		case <-j.queue.unsaved:
		case <-ctx.Done():
			return
		}
		began := time.Now()
		j.save()
		rest := saveRest * time.Since(began)
		if j.failing {
			rest = resave
		}
		_ = clock.Sleep(ctx, rest) // the next round notices that ctx has ended
	}
}

// flush saves the queue if it has changed.
func (j *journal) flush() {
	select {
	case <-j.queue.unsaved:
		j.save()
	default:
	}
}

func (j *journal) save() {
	content, err := json.Marshal(j.queue.snapshot())
	if err == nil {
		err = statefile.Write(j.path, content)
	}
	if err != nil && !j.failing {
		j.log.Error("cannot save the queue of webhooks; a restart would lose its events", "file", j.path, "err", err)
	}
	if j.failing = err != nil; j.failing {
		j.queue.unsaved.send()
	}
}

func (q *queue) snapshot() saved {
	q.mu.Lock()
	defer q.mu.Unlock()
	s := saved{Since: q.since, Watches: slices.Collect(maps.Values(q.watches)), Posted: maps.Clone(q.posted)}
	for _, events := range q.events {
		s.Events = append(s.Events, events...)
	}
	return s
}

func (q *queue) restore(s saved) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.since, q.waiting = s.Since, len(s.Events)
	for _, w := range s.Watches {
		if w.Key != "" {
			q.watches[w.Key] = w
		}
	}
	for _, e := range s.Events {
		q.events[e.Data.Key] = append(q.events[e.Data.Key], e)
	}
	maps.Copy(q.posted, s.Posted)
}
