package store

import (
	"context"
	"errors"
	"slices"
	"time"

	"origin/internal/archive"
)

// A Task is one reason to make tracks from a source.
type Task string

// The tasks.
const (
	Compatibility Task = "compatibility"
	Ladder        Task = "ladder"
)

// Tasks lists them, the more urgent first.
var Tasks = []Task{Compatibility, Ladder}

// StaleAfter is how long a claim lasts without being renewed. The clocks of the nodes and
// of the store must agree to well within it.
const StaleAfter = time.Minute

// ErrClaimed means that another node is doing a task.
var ErrClaimed = errors.New("another node has claimed the job")

// A Result is how a task ended.
type Result struct {
	// Profiles are those of the tracks that were made. None may have been needed.
	Profiles []string `json:"profiles,omitempty"`
	// Error is why the task failed. Trying again is useless until something changes.
	Error string `json:"error,omitempty"`
}

// A Worker is the node that does a task, and how far it has got.
type Worker struct {
	Node     string  `json:"node"`
	Progress float64 `json:"progress"` // from 0 to 1
}

// Work is where one task stands for one source.
type Work struct {
	// Tracks are the task's own.
	Tracks []Track
	// Result is nil if the task has not ended, or if some of what it made has gone.
	Result *Result
	// Worker is nil unless a claim is live.
	Worker *Worker

	claims []file // the oldest first
}

// Work returns where a task stands.
func (s *Store) Work(ctx context.Context, source archive.Object, task Task) (Work, error) {
	files, err := s.list(ctx, folderOf(source))
	if err != nil {
		return Work{}, err
	}
	files = slices.DeleteFunc(files, func(f file) bool { return f.task != task })
	w := Work{Tracks: tracksAmong(files), claims: claimsAmong(files, task)}

	if slices.ContainsFunc(files, func(f file) bool { return f.kind == resultFile }) {
		var r Result
		found, err := s.readJSON(ctx, resultKey(folderOf(source), task), &r)
		if err != nil {
			return Work{}, err
		}
		if found && !slices.ContainsFunc(r.Profiles, func(profile string) bool { return !w.Has(profile) }) {
			w.Result = &r
		}
	}
	if n := len(w.claims); n > 0 && s.now().Sub(w.claims[n-1].Modified) < StaleAfter {
		var worker Worker
		found, err := s.readJSON(ctx, w.claims[n-1].Key, &worker)
		if err != nil {
			return Work{}, err
		}
		if found {
			w.Worker = &worker
		}
	}
	return w, nil
}

// Has reports whether the track of a profile is there.
func (w Work) Has(profile string) bool {
	return slices.ContainsFunc(w.Tracks, func(t Track) bool { return t.Profile == profile })
}

func claimsAmong(files []file, task Task) []file {
	claims := slices.DeleteFunc(slices.Clone(files), func(f file) bool { return f.kind != claimFile || f.task != task })
	slices.SortFunc(claims, func(a, b file) int { return a.generation - b.generation })
	return claims
}

// ClearResult forgets how a task ended, so that it can be done again. Its tracks stay.
func (s *Store) ClearResult(ctx context.Context, source archive.Object, task Task) error {
	return s.delete(ctx, file{Object: archive.Object{Key: resultKey(folderOf(source), task)}, name: name{kind: resultFile}})
}
