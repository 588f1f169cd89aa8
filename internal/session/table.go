package session

import (
	"context"
	"slices"
	"sync"
	"time"

	"origin/internal/clock"
	"origin/internal/packager"
	"origin/internal/sched"
)

const (
	// forgetAfter is the silence after which a playback counts as over.
	forgetAfter = 10 * time.Minute
	// provingChunks is how many chunks in a row show that an id which the origin does
	// not know belongs to a player that it let in before a restart.
	provingChunks = 3
)

// Table holds the sessions. It is safe for concurrent use, and takes no other lock
// while it holds its own.
type Table struct {
	ended   func(Viewing)
	opened  time.Time
	withIDs bool

	mu   sync.Mutex // guards every session too
	rows rows
}

// NewTable returns an empty table. withIDs says whether viewers are given ids. ended,
// if not nil, hears of each viewing some minutes after its last request.
func NewTable(withIDs bool, ended func(Viewing)) *Table {
	return &Table{ended: ended, opened: time.Now(), withIDs: withIDs}
}

// Run ends the sessions that have fallen silent, until ctx ends.
func (t *Table) Run(ctx context.Context) {
	clock.Every(ctx, forgetAfter/60, func() { t.endSilent(time.Now().Add(-forgetAfter)) })
}

// EndAll ends every session.
func (t *Table) EndAll() { t.endSilent(time.Now()) }

func (t *Table) endSilent(since time.Time) {
	t.mu.Lock()
	gone := t.rows.expire(since)
	t.mu.Unlock()
	t.report(gone...)
}

// report passes on the viewings of sessions that have left the table. Some may be nil.
func (t *Table) report(sessions ...*Session) {
	for _, s := range sessions {
		if s == nil || t.ended == nil {
			continue
		}
		t.report(s.earlier...)
		for _, p := range s.viewings {
			t.ended(p.Viewing)
		}
	}
}

// Start adds the session of a viewer who has been let in.
func (t *Table) Start(p Player, c Content, main *Track) *Session {
	now := time.Now()
	s := &Session{key: keyOf(p, c), tracks: Tracks{main}, entitled: true, heard: now}
	t.mu.Lock()
	old := t.rows.get(s.key, now)
	gone := []*Session{t.rows.put(s, now)}
	if old != nil {
		gone = s.succeed(old, now)
	}
	t.mu.Unlock()
	t.report(gone...)
	return s
}

// Withdraw undoes Start.
func (t *Table) Withdraw(s *Session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	row := t.rows.byKey[s.key]
	switch {
	case row == nil || len(s.viewings) > 0: // a player who looks alike has been taken for it
	case row.Session != s:
		row.earlier = slices.DeleteFunc(row.earlier, func(other *Session) bool { return other == s })
	case len(row.earlier) == 0:
		t.rows.remove(row)
	default:
		last := len(row.earlier) - 1
		row.earlier[last].earlier = row.earlier[:last]
		row.Session = row.earlier[last]
	}
}

// Admitted reports whether a player is known to have been let in.
func (t *Table) Admitted(p Player, c Content) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	row := t.rows.byKey[keyOf(p, c)]
	return row != nil && row.entitled
}

// Main returns the main track of a player's session, or nil.
func (t *Table) Main(p Player, c Content) *Track {
	t.mu.Lock()
	defer t.mu.Unlock()
	if row := t.rows.byKey[keyOf(p, c)]; row != nil {
		return row.tracks[packager.Main]
	}
	return nil
}

// Step is what a request has changed in a session.
type Step struct {
	Track                *Track
	NewViewing, NewChunk bool
	// Entitled are the tracks that the scheduler must be told are a viewer's.
	Entitled Tracks
}

// Reach notes that a player has got to a position. Among players who look alike, it is
// taken to be the one nearest to there. best-effort reader makes the flow of a new
// track.
func (t *Table) Reach(p Player, c Content, at Position, bestEffort func() *sched.Flow) (step Step) {
	k, now := keyOf(p, c), time.Now()
	var gone *Session
	t.mu.Lock()
	s := t.rows.get(k, now)
	if s == nil || p.ID == "" && s.outlasts(c, now) {
		s = &Session{key: k}
		gone = t.rows.put(s, now)
	}
	s = s.nearest(at.Next())
	s.heard = now
	seen, isNew := s.progressOf(c, now)
	step.NewViewing, step.NewChunk = isNew, seen.mark(at.Chunk)

	track := s.tracks.of(c.Role)
	entitle := s.entitled && *track == nil
	if *track == nil {
		*track = NewTrack(bestEffort())
	}
	if !s.entitled && (p.Admitted || c.Role != packager.Download && t.wasLetIn(p, seen, now)) {
		s.entitled, entitle = true, true
		t.rows.put(s, now) // among the viewers now
	}
	if step.Track = *track; entitle {
		step.Entitled = s.tracks
	}
	t.mu.Unlock()
	t.report(gone)
	return step
}

// wasLetIn reports whether a player that the origin does not know is taken for one
// that it let in before a restart. Just after one, it is enough to be in mid-title: a
// newcomer would otherwise take its place. Later it must have an id, and be playing.
func (t *Table) wasLetIn(p Player, seen *progress, now time.Time) bool {
	resumes := seen.last > 0 && now.Sub(t.opened) < sched.PauseSilence
	if p.ID == "" {
		return resumes && !t.withIDs && !p.Scrubbing
	}
	return resumes || seen.streak >= provingChunks
}
