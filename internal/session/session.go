// Package session knows who is watching what. It matches each request to a
// playback, and keeps how far that has got.
package session

import (
	"time"

	"origin/internal/packager"
	"origin/internal/sched"
	"origin/internal/window/keep"
)

// Session is one playback or download.
type Session struct {
	key      key
	tracks   Tracks
	entitled bool // it was let in; otherwise it is a best-effort reader
	viewings []*progress
	heard    time.Time
	// earlier are the sessions that had the same key before it. They have no id,
	// and came from one address to one title.
	earlier []*Session
}

// Tracks are a session's, by packager.Role. A download has the main one's place.
type Tracks [packager.AlternateAudio + 1]*Track

func (t *Tracks) of(role packager.Role) **Track {
	if role == packager.AlternateAudio {
		return &t[role]
	}
	return &t[packager.Main]
}

// Track is a session's way through one output, as the scheduler and the RAM each
// follow it.
type Track struct {
	Flow   *sched.Flow
	Cursor keep.Cursor
}

// NewTrack returns the track that has a given flow.
func NewTrack(flow *sched.Flow) *Track {
	return &Track{Flow: flow, Cursor: keep.Cursor{Promised: flow.Follows}}
}

// Position is where a player is: at a chunk that it has asked for, or has been sent.
type Position struct {
	Chunk int
	Sent  bool
}

// Next returns the chunk that the player needs now.
func (at Position) Next() int {
	if at.Sent {
		return at.Chunk + 1
	}
	return at.Chunk
}

// outlasts reports whether a best-effort reader has been at some content for much
// longer than one viewing takes. Behind a proxy, all who share its address look like
// that.
func (s *Session) outlasts(c Content, now time.Time) bool {
	return !s.entitled && len(s.viewings) > 0 && now.Sub(s.viewings[0].Start) > c.Length+forgetAfter
}
