package webhook

import (
	"context"
	"errors"
	"log/slog"
	"path"
	"time"

	"origin/internal/catalog"
	"origin/internal/derive"
	"origin/internal/ladder"
	"origin/internal/media"
)

const (
	// A watch is looked at after a quarter of its age, within these bounds.
	minPoll, maxPoll = 100 * time.Millisecond, 30 * time.Second
	// lookTimeout keeps one title from holding up the others.
	lookTimeout = 15 * time.Second

	// ladderQuiet is how long a ladder's files must stay as they are, since they come and go one by one.
	ladderQuiet = 2 * time.Second
	// renditionQuiet is how long a file that is named as a rendition waits for a second one.
	renditionQuiet = 30 * time.Second
)

// errUnsettled means that more of a title's files may be on their way.
var errUnsettled = errors.New("the title's files are still changing")

// A watcher turns watches into events.
type watcher struct {
	queue   *queue
	catalog *catalog.Catalog
	jobs    *derive.Jobs
	log     *slog.Logger
}

func (wr *watcher) run(ctx context.Context) {
	for ctx.Err() == nil {
		if w, wait := wr.queue.nextWatch(time.Now()); wait > 0 {
			wr.queue.watched.await(ctx, wait)
		} else {
			wr.look(ctx, w)
		}
	}
}

func (wr *watcher) look(ctx context.Context, w watch) {
	ctx, cancel := context.WithTimeout(ctx, lookTimeout)
	defer cancel()
	asked := time.Now()
	s, err := wr.subjectOf(ctx, w)
	var events []event
	switch {
	case errors.Is(err, catalog.ErrNotFound):
		if err = nil; w.Known {
			events = []event{{payload: payload{titleDeleted, asked.UTC(), data{Key: w.Key}}, Modified: w.Modified}}
		}
	case err != nil:
	case s.Key != w.Key: // the file is part of another title
		wr.queue.addWatch(watch{Key: s.Key, Changed: w.Changed, Files: s.Files, Tracks: w.Tracks}, asked)
	case w.Changed && asked.Sub(w.Since) < quietFor(s):
		err = errUnsettled
	default:
		events, err = wr.eventsOf(ctx, w, s, asked)
	}

	switch now := time.Now(); {
	case err == nil:
		wr.queue.endWatch(w, events, now)
	case now.Sub(w.Since) > maxAge && ctx.Err() == nil:
		wr.log.Warn("no webhook will be sent for a title, as it is neither ready nor failed", "key", w.Key, "after", maxAge, "err", err)
		wr.queue.metrics.count(outcomeExpired)
		wr.queue.endWatch(w, nil, now)
	default:
		wr.queue.putOff(w, now.Add(min(max(now.Sub(w.Since)/4, minPoll), maxPoll)))
	}
}

// subjectOf first has the catalogue look at a ladder's files. One whose deletion was noticed
// only after this watch had ended would be taken for a title of its own.
func (wr *watcher) subjectOf(ctx context.Context, w watch) (catalog.Subject, error) {
	if w.Files != nil && time.Since(w.Since) < ladderQuiet {
		return catalog.Subject{}, errUnsettled
	}
	for _, file := range w.Files {
		if err := wr.catalog.Recheck(ctx, file); err != nil && !errors.Is(err, catalog.ErrNotFound) {
			return catalog.Subject{}, err
		}
	}
	return wr.catalog.Subject(ctx, w.Key)
}

func quietFor(s catalog.Subject) time.Duration {
	if s.Files == nil && path.Dir(s.Key) != "." && ladder.NamedAsRendition(s.Key) {
		return renditionQuiet
	}
	return 0
}

// eventsOf returns a title's state and then its new tracks, or an error while the state is open.
func (wr *watcher) eventsOf(ctx context.Context, w watch, s catalog.Subject, at time.Time) (events []event, _ error) {
	add := func(kind string, d data) {
		d.Key, d.Version = s.Key, s.Version
		events = append(events, event{payload: payload{kind, at.UTC(), d}, Modified: s.Modified})
	}
	if w.Changed {
		switch err := wr.jobs.Outcome(ctx, s.Key); {
		case err == nil:
			ready := data{Files: s.Files}
			if r, _ := wr.catalog.Record(s.Key); r.Summary != nil {
				ready.Duration = r.Summary.Duration
			}
			add(titleReady, ready)
		case isFinal(err):
			add(titleFailed, data{Files: s.Files, Error: err.Error()})
		default:
			return nil, err
		}
	}
	for _, t := range w.Tracks {
		add(titleDerived, data{Task: t.Task, Profile: t.Profile})
	}
	return events, nil
}

// isFinal reports whether a title will not play unless someone acts.
func isFinal(err error) bool {
	_, unplayable := errors.AsType[*media.UnplayableError](err)
	_, noLadder := errors.AsType[*catalog.NoLadderError](err)
	return unplayable || noLadder || errors.Is(err, catalog.ErrCold)
}
