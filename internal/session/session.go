// Package session knows who is watching what. It matches each request to a
// playback, and keeps how far that has got.
package session

import (
	"sync/atomic"
	"time"

	"origin/internal/chunks"
	"origin/internal/packager"
	"origin/internal/sched"
	"origin/internal/stats"
	"origin/internal/window/keep"
)

// Session is one playback or download.
type Session struct {
	key      key
	entitled bool // it was let in; otherwise it is a best-effort reader
	heard    time.Time
	entry    time.Duration // the play time at which it was expected to start

	tracks Tracks
	places [len(Tracks{})]place
	viewing
	tally tally
}

// Tracks are a session's, by packager.Role. A download has the main one's place.
type Tracks [packager.AlternateAudio + 1]*Track

func trackOf(role packager.Role) packager.Role {
	if role == packager.AlternateAudio {
		return role
	}
	return packager.Main
}

// Track is a session's way through one output, as the scheduler and the RAM each
// follow it.
type Track struct {
	Flow   *sched.Flow
	Cursor keep.Cursor
	// Sent is the bytes from each stats.Source that Collect has yet to take.
	Sent [stats.Sources]atomic.Int64
}

// NewTrack returns the track that has a given flow.
func NewTrack(flow *sched.Flow) *Track {
	return &Track{Flow: flow, Cursor: keep.Cursor{Promised: flow.Follows}}
}

// Position is where a player is: at a chunk that it has asked for, or has been sent.
type Position struct {
	Chunk    int
	Sent     bool
	Previous int           // the chunk before it that has anything of the track, or -1
	From, To time.Duration // the chunk's play time
	// HeldFrom is the play time from which an edge holds all up to the chunk. It is set
	// for a pull.
	HeldFrom time.Duration
}

// Next returns the chunk that the player needs now.
func (at Position) Next() int {
	if at.Sent {
		return at.Chunk + 1
	}
	return at.Chunk
}

// holds reports whether a play time falls in the chunk, though renditions differ by a
// frame or so in where theirs begin.
func (at Position) holds(t time.Duration) bool {
	const frame = 50 * time.Millisecond
	return t+frame >= at.From && t+frame < at.To
}

// place is where one of a session's tracks has got to.
type place struct {
	Position
	id     chunks.Stream
	heard  time.Time
	first  int // the chunk that it last jumped to
	streak int // how many chunks in a row lead up to it; 0 before the first
}

// move updates the place for a request, whose fit to it is f.
func (p *place) move(id chunks.Stream, at Position, f fit, now time.Time) {
	switch {
	case f == overtaken, f == endsEarlier:
		return
	case f == continues:
		p.streak++
	case f == ends, f == repeats:
	case f == skips && p.streak > 0:
		p.streak = 1
	default:
		p.streak, p.first = 1, at.Chunk
	}
	p.Position, p.id, p.heard = at, id, now
}

func (s *Session) is(other *Session) bool { return s == other }

// outlasts reports whether a best-effort reader has been at some content for much
// longer than one viewing takes. Behind a proxy, all who share its address look like
// that.
func (s *Session) outlasts(c Content, now time.Time) bool {
	return !s.entitled && s.started() && now.Sub(s.start) > c.Length+forgetAfter
}
