package webhook

import (
	"slices"
	"time"

	"origin/internal/derive"
)

// A watch is a key whose outcome is awaited. Its slices are never written to.
type watch struct {
	Key   string    `json:"key"`
	Since time.Time `json:"since"` // when it was last added to
	// Changed says that the title's state is to be told. Otherwise only its Tracks or its deletion are.
	Changed bool `json:"changed,omitempty"`
	// Known says that the key has been a title, so that its absence is a deletion.
	Known    bool      `json:"known,omitempty"`
	Modified time.Time `json:"modified,omitzero"` // of that title
	Files    []string  `json:"files,omitempty"`   // that are or were in the key's ladder
	Tracks   []track   `json:"tracks,omitempty"`

	due      time.Time
	revision int
}

// A track is one that has been derived from a title.
type track struct {
	Task    derive.Task `json:"task"`
	Profile string      `json:"profile"`
}

// with returns w, which may be zero, with what another watch of the key adds. It is due at once.
func (w watch) with(more watch, now time.Time) watch {
	if more.Known { // the tracks were made of what has now been replaced or deleted
		w.Known, w.Modified, w.Tracks = true, more.Modified, nil
	}
	w.Key, w.Changed = more.Key, w.Changed || more.Changed
	w.Files, w.Tracks = union(w.Files, more.Files), union(w.Tracks, more.Tracks)
	w.Since, w.due = now, now
	w.revision++
	return w
}

func union[T comparable](a, b []T) []T {
	for _, v := range b {
		if !slices.Contains(a, v) {
			a = append(slices.Clip(a), v)
		}
	}
	return a
}
