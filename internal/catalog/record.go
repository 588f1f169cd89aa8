package catalog

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path"
	"strings"
	"time"

	"origin/internal/archive"
	"origin/internal/media"
	"origin/internal/media/codec"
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

// Record is what is stored about a title, apart from its index.
type Record struct {
	Key      string    `json:"-"`
	Size     int64     `json:"size"`
	ETag     string    `json:"etag"`
	Modified time.Time `json:"modified"`
	Version  string    `json:"version"`
	// State is empty for an object that only /raw has asked for. Such records
	// stay in memory.
	State State `json:"state"`
	// Error is why a title failed, or why a pending one could not be read.
	Error   string   `json:"error,omitempty"`
	Summary *Summary `json:"summary,omitempty"`
	// Attempts counts the failed reads of a pending title. The next is not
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
	// Renditions are the keys of a ladder's. The fields above describe the first.
	Renditions []string `json:"renditions,omitempty"`
	// Sidecars are the keys of the subtitle files. They are not stored here.
	Sidecars []string `json:"sidecars,omitempty"`
}

// warn adds the warnings about one of the files that a title is made of.
func (s *Summary) warn(key string, warnings ...string) {
	for _, warning := range warnings {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%q: %s", path.Base(key), warning))
	}
}

func recordOf(o archive.Object, state State) Record {
	return Record{Key: o.Key, Size: o.Size, ETag: o.ETag, Modified: o.Modified, Version: versionOf(o), State: state}
}

func (r Record) object() archive.Object {
	return archive.Object{Key: r.Key, Size: r.Size, ETag: r.ETag, Modified: r.Modified}
}

// versionOf hashes all that decides a title's bytes. Every node therefore
// gives the same version, with or without stored state.
func versionOf(o archive.Object) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %d %s", media.Revision, o.Size, o.ETag))
	return hex.EncodeToString(sum[:8])
}

func summarize(x *media.Index) *Summary {
	main := &x.Streams[0]
	s := &Summary{Duration: main.Duration.Seconds(), Bandwidth: main.AverageBitrate(), Warnings: x.Warnings}
	var codecs []string
	if video := main.Track(codec.Video); video != nil {
		s.Width, s.Height = video.Width, video.Height
		codecs = append(codecs, video.RFC6381)
	}
	if audio := main.Track(codec.Audio); audio != nil {
		codecs = append(codecs, audio.RFC6381)
	}
	s.Codecs = strings.Join(codecs, ",")
	return s
}
