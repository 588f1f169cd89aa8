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
	// returnTime is how soon after a restart all who are playing have asked again. Until
	// then, a request that fits none of an address's sessions is a further viewer's.
	returnTime = 30 * time.Second
)

// Table holds the sessions. It is safe for concurrent use, and takes no other lock
// while it holds its own.
type Table struct {
	ended   func(Viewing)
	opened  time.Time
	withIDs bool

	mu   sync.Mutex // guards every session too
	rows rows
	// newlyTallied heads a list, linked through the sessions so that a request allocates
	// nothing, of those that Collect has yet to move to tallied.
	newlyTallied *Session

	tallied []*Session // only Collect uses it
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
	t.report(gone)
}

// report passes on the viewings of sessions that have left the table.
func (t *Table) report(sessions []*Session) {
	if t.ended == nil {
		return
	}
	for _, s := range sessions {
		if v, ok := s.summary(); ok {
			t.ended(v)
		}
	}
}

// Start adds the session of a viewer who has been let in. It has at least the main track.
func (t *Table) Start(p Player, c Content, tracks Tracks) *Session {
	now := time.Now()
	s := &Session{key: keyOf(p, c), tracks: tracks, entitled: true, heard: now}
	_, s.entry = tracks[packager.Main].Flow.Entry()
	s.tally.admitted, s.tally.playhead.end = true, c.ClipEnd
	s.tally.name(p, c)
	t.mu.Lock()
	_, gone := t.rows.add(s, now)
	t.mu.Unlock()
	t.report(gone)
	return s
}

// Withdraw undoes Start, unless a player who looks alike has been taken for that viewer.
func (t *Table) Withdraw(s *Session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if row := t.rows.byKey[s.key]; row != nil && !s.started() {
		t.rows.drop(row, s.is)
	}
}

// Admitted reports whether a player is known to have been let in.
func (t *Table) Admitted(p Player, c Content) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	row := t.rows.byKey[keyOf(p, c)]
	return row != nil && row.queue == &t.rows.viewers
}

// Main returns the main track of a player's latest session, or nil.
func (t *Table) Main(p Player, c Content) *Track {
	t.mu.Lock()
	defer t.mu.Unlock()
	if row := t.rows.byKey[keyOf(p, c)]; row != nil {
		return row.sessions[len(row.sessions)-1].tracks[packager.Main]
	}
	return nil
}

// Step is what a request has changed in a session.
type Step struct {
	Track *Track
	New   News
	// Changed has the session's tracks if one is new, or if they have just become a
	// viewer's. The scheduler must then be told.
	Changed  Tracks
	Entitled bool
}

// Reach notes that a player has got to a position. Among players who look alike, it is
// taken to be the one nearest to there. newFlow makes the best-effort flow of a new track.
func (t *Table) Reach(p Player, c Content, at Position, newFlow func() *sched.Flow) (step Step) {
	now, role := time.Now(), trackOf(c.Role)
	t.mu.Lock()
	row, s, fit, gone := t.matchLocked(p, c, at, now)
	s.heard = now
	s.places[role].move(c.ID, at, fit, now)
	step.New = s.reach(c, at.Chunk, now)
	s.tally.reach(p, c, at, now)
	t.listLocked(s)

	changed := s.tracks[role] == nil
	if changed {
		s.tracks[role] = NewTrack(newFlow())
	}
	if !s.entitled && (p.Admitted || c.Pulled || t.wasLetIn(p, c, &s.places[role], now)) {
		s.entitled, changed = true, true
		gone = append(gone, t.rows.entitle(row)...)
	}
	if step.Track, step.Entitled = s.tracks[role], s.entitled; changed {
		step.Changed = s.tracks
	}
	t.mu.Unlock()
	t.report(gone)
	return step
}

// matchLocked returns the session that a request belongs to, which may be a new one.
func (t *Table) matchLocked(p Player, c Content, at Position, now time.Time) (_ *row, s *Session, f fit, gone []*Session) {
	k := keyOf(p, c)
	returning := p.ID == "" && p.Session == "" && !at.Sent && t.resumes(p, c, at, now) && now.Sub(t.opened) < returnTime
	row := t.rows.get(k, now)
	if row == nil && p.ID == "" && p.Session != "" {
		row, gone = t.adoptLocked(p, c, at, now)
	}
	if row != nil {
		switch s, f = row.nearest(c, at, now); {
		case c.Pulled && f == unrelated:
		case c.Pulled:
			return row, s, f, gone
		case p.ID == "" && s.outlasts(c, now):
			gone = append(gone, t.rows.drop(row, s.is)...)
		case returning && row.resumed && f < repeats: // another of the crowd at that address
		default:
			return row, s, f, gone
		}
	}
	s = &Session{key: k, heard: now, viewing: viewing{scrubbing: p.Scrubbing}}
	row, displaced := t.rows.add(s, now)
	row.resumed = row.resumed || returning
	return row, s, unrelated, append(gone, displaced...)
}

// adoptLocked gives a player's new Session a viewer who was let in by its address and has
// not started. Some players send CMCD for segments, but not for the manifest. It returns
// what rows.add does, or nothing if there is no such viewer.
func (t *Table) adoptLocked(p Player, c Content, at Position, now time.Time) (*row, []*Session) {
	k := keyOf(p, c)
	p.Session = ""
	from := t.rows.byKey[keyOf(p, c)]
	if from == nil {
		return nil, nil
	}
	waiting := row{sessions: slices.DeleteFunc(slices.Clone(from.sessions), (*Session).started)}
	s, _ := waiting.nearest(c, at, now)
	if s == nil {
		return nil, nil
	}
	t.rows.drop(from, s.is)
	s.key, s.heard = k, now
	return t.rows.add(s, now)
}

// wasLetIn reports whether a player that the origin does not know is taken for one
// that it let in before a restart. Just after one, it is enough to be in mid-title: a
// newcomer would otherwise take its place. Later it must have an id, and be playing.
func (t *Table) wasLetIn(p Player, c Content, at *place, now time.Time) bool {
	return t.resumes(p, c, at.Position, now) || p.ID != "" && c.Role != packager.Download && at.streak >= provingChunks
}

// resumes reports whether a request could be that of a viewer who plays on after a restart.
func (t *Table) resumes(p Player, c Content, at Position, now time.Time) bool {
	lacksID := p.ID == "" && t.withIDs && !c.SharedURLs
	return at.Chunk > 0 && now.Sub(t.opened) < sched.PauseSilence && c.Role != packager.Download && !p.Scrubbing && !lacksID
}
