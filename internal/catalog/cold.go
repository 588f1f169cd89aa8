package catalog

import (
	"time"

	"origin/internal/archive"
	"origin/internal/media"
)

// ErrCold means that a title's object has to be restored before it can be read. The title
// counts as failed. A restore does not change its version, so it is tried again on request,
// on an event, and by the backlog.
var ErrCold = archive.ErrCold

// coldFor is how long requests are told that a title is cold before one tries it again.
const coldFor = 2 * time.Second

func isCold(r Record) bool { return r.State == Failed && r.Cold }

// awaitsIndex reports whether indexing could make a title ready.
func awaitsIndex(r Record) bool { return r.State == Pending || isCold(r) }

// mayBeRestored reports whether a request should wait for another attempt at a cold title.
func (b *builder) mayBeRestored(e *entry) bool {
	return isCold(e.Record) && (time.Since(e.made) >= coldFor || b.jobs.Find(e.Key) != nil)
}

// failureOf returns why a title has failed.
func failureOf(r Record) error {
	if isCold(r) {
		return ErrCold
	}
	return &media.UnplayableError{Reason: r.Error}
}
