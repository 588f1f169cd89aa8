package webhook

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"time"

	"origin/internal/derive"
)

// The types of event.
const (
	titleReady   = "title.ready"
	titleFailed  = "title.failed"
	titleDeleted = "title.deleted"
	titleDerived = "title.derived"
)

// A payload is the body of a request.
type payload struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"` // when the archive was asked, and showed this to be so
	Data      data      `json:"data"`
}

type data struct {
	Key      string      `json:"key"`
	Version  string      `json:"version,omitempty"`
	Files    []string    `json:"files,omitempty"`
	Duration float64     `json:"duration,omitempty"`
	Error    string      `json:"error,omitempty"`
	Task     derive.Task `json:"task,omitempty"`
	Profile  string      `json:"profile,omitempty"`
}

// An event is a payload on its way to the receiver.
type event struct {
	payload

	Modified time.Time `json:"modified,omitzero"` // the upload's
	ID       string    `json:"id,omitempty"`      // from the first attempt on
	Failures int       `json:"failures,omitempty"`
	Due      time.Time `json:"due,omitzero"`
	// Accepted says that the receiver has it, and only the ledger does not know yet.
	Accepted bool `json:"accepted,omitempty"`
}

// idAfter returns the same on every node, so that one which takes over repeats the id. The
// event before is part of it, as the same bytes may be uploaded again after a deletion.
func (e *event) idAfter(last Last) string {
	cause := fmt.Sprint(last.ID, " ", e.Modified.Unix())
	if e.Type == titleDerived { // only one node knows of it, and a track may be made again
		cause = fmt.Sprint(e.Data.Task, " ", e.Data.Profile, " ", e.Timestamp.UnixNano())
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %q %s %s", e.Type, e.Data.Key, e.Data.Version, cause))
	return "msg_" + hex.EncodeToString(sum[:16])
}

// isNewsAfter reports whether an event neither repeats the last, nor has been overtaken by it.
func (e *event) isNewsAfter(last Last) bool {
	sameVersion, overtaken := e.Data.Version == last.Version, e.Timestamp.Before(last.Time)
	if e.Type == titleDerived {
		return sameVersion || !overtaken
	}
	return !overtaken && (!sameVersion || e.Type != last.Type)
}

// turn returns when the event is to be tried.
func (e *event) turn() time.Time {
	if e.Due.IsZero() {
		return e.Timestamp
	}
	return e.Due
}
