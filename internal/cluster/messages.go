package cluster

import (
	"time"

	"origin/internal/media"
)

// These types are the wire format. Gob matches fields by name, and nodes of
// different releases talk during an upgrade, so a field may be added but never
// renamed or given another meaning. A type's own name does not matter.
//
// No message holds a struct of another package, where a rename would look
// harmless; convert.go copies to and from those. Each field has a sample in testdata.

// wireStream names an output: with Raw the object itself, and otherwise stream N as
// the first revision of the TS muxer makes it. Any other output is named by Spec.
// N is then -1, which a node that does not know Spec refuses.
type wireStream struct {
	Key, Version string
	Raw          bool
	N            int
	Spec         wireSpec
	Beside       bool // it is audio that is played beside video
}

// schemeShift puts the encryption scheme in the high bits of a wireSpec's Format. A node
// that knows no encryption would ignore a field for it, and answer in the clear.
const schemeShift = 4

type wireSpec struct {
	Format           uint8
	Revision, Stream int
	KeyID            [16]byte
	Fingerprint      uint64
	Title            string // whose key it is
}

// wirePlayer says who sent a request.
type wirePlayer struct {
	ID, Session, Address string
	Report               wireReport
	Scrubbing, Admitted  bool
	Asset                uint64
	Key                  string // in the URL
}

// wireReport is what a player said about its buffer and its playback rate.
type wireReport struct {
	Left      time.Duration
	Known     bool
	Speed     float64
	Stopped   bool
	Continues bool
	Unshared  bool
}

// The response to a rangeRequest is the bytes.
type rangeRequest struct {
	Stream      wireStream
	Player      wirePlayer
	Offset, End int64
}

// The response to a heartbeat is a wireLoad.
type heartbeat struct {
	From     string
	Draining bool
	Notices  []progressEvent
}

// progressEvent says that a player has requested a chunk, or has been sent all of it.
type progressEvent struct {
	Stream wireStream
	Player wirePlayer
	Run    int
	Whole  bool
}

// wireLoad is how busy a node is.
type wireLoad struct {
	Draining bool
	Fullness float64
	Viewers  int
	Sending  int64
}

type reserveRequest struct {
	Number uint64
	Stream wireStream // the first rendition
	Player wirePlayer
	Wait   time.Duration // until the viewer starts

	// A release without these fields reserves the first rendition, from its beginning.
	Renditions []rendition
	Start, End time.Duration
	Audio      *wireStream // the default audio, if it is not in every rendition
	URLsSince  time.Time   // when the segments got their present URLs, if those ever change
}

type rendition struct {
	Stream  wireStream
	Bitrate int64
}

type reserveResponse struct {
	Full    string // the cause of a refusal
	Offered []bool // for each rendition; empty if the node has no objection to any
}

type indexRequest struct {
	Key, Version string
	Awaited      bool
	Facts        int // the least media.Facts that will do; a release without it lends any index
	KnownFacts   int // the borrower's own media.Facts
}

// indexResponse has at most one of Index, Unplayable and Indexing set, and none if the
// node has no index to lend.
type indexResponse struct {
	Index      *media.Index // sent in its stored format, by MarshalBinary
	Unplayable string       // the reason
	Indexing   bool
	Facts      int // with Unplayable, the node's media.Facts

	// With Indexing, the progress in bytes and the time left, if they are known.
	Read, Total int64
	Left        time.Duration
}

// oldVersionRequest has the key and the version of a URL.
type oldVersionRequest struct{ Key, Version string }

// oldVersionResponse is empty if the node does not serve that version.
type oldVersionResponse struct {
	Key             string // the file's
	Size            int64
	ETag, VersionID string
	Modified        time.Time
	Index           *media.Index
	Left            time.Duration // how long it may still be served
}

// The response to a cacheRequest is a wireCacheStatus for each key.
type cacheRequest struct {
	Keys     []string
	Revision int64 // of the command that must have been applied
}

// wireCacheStatus is how much of a title a node has cached, and whether it is pinned or warm.
type wireCacheStatus struct {
	Key          string
	CachedBytes  int64
	Pinned       bool
	WarmUntil    time.Time
	MissingBytes int64
	Error        string
}

// The response to a statsRequest is the node's own wireRows.
type statsRequest struct{ Key, From, To string }

// wireRow is a title's statistics on one day.
type wireRow struct {
	Key, Date       string
	Plays           int64
	Watched         time.Duration
	Audience, Bytes []int64
}
