package store

import (
	"fmt"
	"path"
	"time"

	"origin/internal/archive"
	"origin/internal/media/players"
)

// State is how far a title is from playing.
type State string

// The states of a title. Indexing is never stored.
const (
	Pending  State = "pending"
	Indexing State = "indexing"
	Ready    State = "ready"
	Failed   State = "failed"
)

// Record is what is stored about a title, apart from its index. The fields up to
// State must encode as strings or numbers; see versionAndState.
type Record struct {
	Key      string    `json:"-"`
	Size     int64     `json:"size"`
	ETag     string    `json:"etag"`
	Modified time.Time `json:"modified"`
	Version  string    `json:"version"`
	// State is empty for an object that only /raw has asked for. Such records
	// stay in memory.
	State State `json:"state"`
	// Facts is the media.Facts of a ready title's index, or of the release that
	// refused a failed one.
	Facts int `json:"facts,omitempty"`
	// Error is why a title failed, or why a pending one could not be read.
	Error string `json:"error,omitempty"`
	// Cold marks a title that has failed only until its object is restored.
	Cold bool `json:"cold,omitempty"`
	// Refusal is why an object cannot be served as it is, if derived tracks make it ready. It
	// has no index then, and Summary and Media describe what plays in its place.
	Refusal string   `json:"refusal,omitempty"`
	Summary *Summary `json:"summary,omitempty"`
	// Media says where a ready file plays. Ladders and the records of the first release lack it.
	Media *players.File `json:"media,omitempty"`
	// VersionID is the archive's, if it is known; see archive.Object.
	VersionID string `json:"version_id,omitempty"`
	// Restamped is a later ETag of the same bytes, such as a file has after chmod.
	Restamped string `json:"restamped,omitempty"`
	// Attempts counts the failed reads of a pending or cold title. The next is not
	// before RetryAt, unless a request asks for the title.
	Attempts int       `json:"attempts,omitempty"`
	RetryAt  time.Time `json:"retry_at,omitzero"`
}

// Summary describes a ready title without its index.
type Summary struct {
	Duration  float64  `json:"duration"` // in seconds
	Codecs    string   `json:"codecs"`
	Width     int      `json:"width,omitempty"`
	Height    int      `json:"height,omitempty"`
	Bandwidth int64    `json:"bandwidth"` // the mean, in bits a second
	Warnings  []string `json:"warnings,omitempty"`
	// Language is that of the first audio track. It and the counts are absent from the
	// records of the first release.
	Language    string `json:"language,omitempty"`
	AudioTracks int    `json:"audio_tracks,omitempty"`
	TextTracks  int    `json:"text_tracks,omitempty"`
	// Renditions are the keys of a ladder's renditions. The fields above describe the first.
	Renditions []string `json:"renditions,omitempty"`
	// AudioFiles are the keys of the dubs. Only a ladder's are stored here.
	AudioFiles []string `json:"audio_files,omitempty"`
	// Sidecars are the keys of the subtitle files. They are not stored here.
	Sidecars []string `json:"sidecars,omitempty"`
}

// Warn adds the warnings about one of the files that a title is made of.
func (s *Summary) Warn(key string, warnings ...string) {
	for _, warning := range warnings {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%q: %s", path.Base(key), warning))
	}
}

// Object returns the version of the object that the record describes.
func (r Record) Object() archive.Object {
	return archive.Object{Key: r.Key, Size: r.Size, ETag: r.ETag, Modified: r.Modified, VersionID: r.VersionID}
}

// Counts says how many titles are in each stored state.
type Counts struct {
	Pending int `json:"pending"`
	Ready   int `json:"ready"`
	Failed  int `json:"failed"`
}

// Add changes the count of a state by delta.
func (n *Counts) Add(s State, delta int) {
	switch s {
	case Pending, Indexing:
		n.Pending += delta
	case Ready:
		n.Ready += delta
	case Failed:
		n.Failed += delta
	}
}
