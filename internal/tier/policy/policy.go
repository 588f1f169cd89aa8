// Package policy says what the tier and the simulator ask of a replacement
// policy, and makes one by name.
package policy

import (
	"fmt"
	"time"

	"origin/internal/chunks"
	"origin/internal/tier/lru"
	"origin/internal/tier/paper"
	"origin/internal/tier/pfp"
)

// The names of the policies.
const (
	PFP   = "pfp"
	Paper = "pfp-paper"
	LRU   = "lru"
)

// Policy decides what a disk keeps. It does no I/O, holds no lock and reads no
// clock. It changes its idea of what is stored only when told to.
type Policy interface {
	// Viewed counts a viewing that starts on a stream.
	Viewed(s chunks.Stream)
	// Included notes that a viewing which has been counted also reads a stream of another
	// file, such as a further rendition or a dub. It is told once for each file.
	Included(s chunks.Stream)
	// Reached notes that a viewer has come to a chunk, whether or not it is stored.
	Reached(id chunks.ID)

	// Stored notes that a chunk now takes up size bytes.
	Stored(id chunks.ID, size int64)
	// Dropped notes that a stored chunk is gone.
	Dropped(id chunks.ID)

	// Admit reports whether a chunk should be stored, given that need bytes must
	// be freed for it, and if so which chunks should go. need may be negative.
	Admit(id chunks.ID, need int64) (victims []chunks.ID, ok bool)
	// Least returns the stored chunk that is worth least, or false if there is none.
	Least() (chunks.ID, bool)

	// Forecast returns a title's demand in the next period, in any unit that is the
	// same for all titles, or 0 if there is no telling.
	Forecast(title chunks.Title) float64

	// Advance tells the time, and reports whether a period has ended. If so,
	// the caller drops the given chunks.
	Advance(now time.Time) (drop []chunks.ID, ended bool)
	// Ahead returns what is worth prefetching, best first, and starts a new list.
	// Each ID stands for its stream up to and including that chunk. Every chunk must
	// still pass Admit.
	Ahead() []chunks.ID
}

// New returns the named policy, with its first period starting now.
func New(name string, period time.Duration, now time.Time) (Policy, error) {
	switch name {
	case PFP:
		return pfp.New(period, now), nil
	case Paper:
		return paper.New(period, now), nil
	case LRU:
		return lru.New(), nil
	}
	return nil, fmt.Errorf("no cache policy is called %q", name)
}
