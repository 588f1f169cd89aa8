package session

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"origin/internal/packager"
	"origin/internal/stats"
)

// collectBatch is how many sessions are collected from at a time, with the table locked.
const collectBatch = 256

// Usage is what a title's statistics have gained.
type Usage struct {
	stats.Counts
	// Played is false if there were only downloads, so the key may not be a title's.
	Played bool
}

// tally is what a session has to add to its title's statistics. It lies within the session
// and is updated under the lock that a request takes anyway.
type tally struct {
	title    string
	named    bool // title is the key in the URL
	admitted bool // it began with a manifest
	counted  bool // as a play
	download bool
	pending  stats.Counts
	playhead playhead

	listed, dropped bool     // it has joined the table's tallied sessions; it has left the table
	nextNew         *Session // in Table.newlyTallied
}

// name gives the tally the key in the URL, or the file's for as long as only nodes that do
// not pass that on have been heard. It never keeps the request's own string.
func (t *tally) name(p Player, c Content) {
	switch {
	case t.named:
	case p.Key == "":
		t.title = cmp.Or(t.title, c.Key)
	case strings.HasPrefix(c.Key, p.Key):
		t.title, t.named = c.Key[:len(p.Key)], true
	default:
		t.title, t.named = strings.Clone(p.Key), true
	}
}

// reach notes a request. Only the main track counts, so that a viewer counts once. An
// edge's pull is no viewer.
func (t *tally) reach(p Player, c Content, at Position, now time.Time) {
	t.name(p, c)
	t.download = c.Role == packager.Download
	if c.Role != packager.Main || c.Pulled || p.Scrubbing || at.Sent {
		return
	}
	// One who turns up in mid-title with no manifest was counted before a pause or a restart.
	if !t.counted && (t.admitted || at.Chunk == 0) {
		t.counted = true
		t.pending.Plays++
	}
	h := &t.playhead
	if h.length = c.Length; !t.counted && h.asked.IsZero() {
		h.seen[h.partAt(at.From)] = true
	}
	h.request(at, p.Report, now, &t.pending)
}

// listLocked has Collect visit a session from now on.
func (t *Table) listLocked(s *Session) {
	if !s.tally.listed {
		s.tally.listed = true
		s.tally.nextNew, t.newlyTallied = t.newlyTallied, s
	}
}

// Collect returns each title's usage since the last call. The table keeps ended sessions
// until then, so call it often, though never twice at once.
func (t *Table) Collect() map[string]Usage {
	t.mu.Lock()
	next := t.newlyTallied
	t.newlyTallied = nil
	t.mu.Unlock()
	for next != nil {
		s := next
		next, s.tally.nextNew = s.tally.nextNew, nil
		t.tallied = append(t.tallied, s)
	}

	usage, kept := map[string]Usage{}, t.tallied[:0]
	for batch := range slices.Chunk(t.tallied, collectBatch) {
		now := time.Now()
		t.mu.Lock()
		for _, s := range batch {
			if counts := s.takeCounts(now); counts != (stats.Counts{}) {
				u := usage[s.tally.title]
				u.Add(counts)
				u.Played = u.Played || !s.tally.download
				usage[s.tally.title] = u
			}
			if !s.tally.dropped {
				kept = append(kept, s)
			}
		}
		t.mu.Unlock()
	}
	clear(t.tallied[len(kept):])
	t.tallied = kept
	return usage
}

// takeCounts returns what has not been collected yet.
func (s *Session) takeCounts(now time.Time) (c stats.Counts) {
	c, s.tally.pending = s.tally.pending, stats.Counts{}
	s.tally.playhead.run(now, &c)
	for _, track := range s.tracks {
		for source := 0; track != nil && source < stats.Sources; source++ {
			c.Bytes[source] += track.Sent[source].Swap(0)
		}
	}
	return c
}
