package stream

import (
	"hash/fnv"
	"time"

	"origin/internal/sched"
)

// provingRuns is how many runs in a row show that an id which the origin does
// not know belongs to a player that it let in before a restart.
const provingRuns = 3

// Player is what a request says about who sent it.
type Player struct {
	// ID is the one that the origin put in the URLs, and Session is one that the
	// player chose. Failing both, players are told apart by Address and title.
	ID, Session, Address string
	Report               sched.Report
	// Scrubbing marks a look at a key picture, which says nothing of where the
	// viewer at that Address is playing.
	Scrubbing bool
	// Admitted is another node's word that the player was let in.
	Admitted bool
}

// name returns a hash of the player's ID that a restart does not change, or 0.
func (p Player) name() uint64 {
	if p.ID == "" {
		return 0
	}
	h := fnv.New64a()
	_, _ = h.Write([]byte(p.ID)) // it cannot fail
	return h.Sum64()
}

// viewer is one playback. A player reads a main stream, and may read alternate
// audio beside it.
type viewer struct {
	lanes    [2]*lane // the main stream's, then the audio's
	entitled bool     // it was let in; otherwise it is a guest
	viewings []*progress
	heard    time.Time
	// elders are earlier viewers with the same key. They have no id, and came
	// from one address to one title.
	elders []*viewer
}

// position is where a player is: at a run that it has asked for, or has been sent.
type position struct {
	run  int
	sent bool
}

// next returns the run that the player needs now.
func (at position) next() int {
	if at.sent {
		return at.run + 1
	}
	return at.run
}

// reach notes that a player has got to a position, and returns its lane. The cache
// hears of each viewing and of each run in it once, however often it is asked for.
// Among players who look alike, it is taken to be the one nearest to that position.
func (r *Reader) reach(p Player, c *course, at position) *lane {
	s, n, now := &c.stream, at.run, time.Now()
	key := keyOf(p, s)

	r.viewers.mu.Lock()
	var gone *viewer
	v := r.viewers.get(key, now)
	if v == nil || p.ID == "" && v.outlasts(s, now) {
		v = new(viewer)
		gone = r.viewers.put(key, v, now)
	}
	v = v.nearest(at.next())
	v.heard = now
	seen, newViewing := v.progressOf(s, now)
	newRun := seen.mark(n)
	slot := &v.lanes[min(s.n, 1)]
	entitle := v.entitled && *slot == nil
	if *slot == nil {
		*slot = newLane(sched.Guest(c))
	}
	if !v.entitled && (p.Admitted || p.ID != "" && !s.isRaw() && r.wasLetIn(seen, now)) {
		v.entitled, entitle = true, true
		r.viewers.put(key, v, now) // among the viewers now
	}
	l, lanes := *slot, v.lanes
	r.viewers.mu.Unlock()

	r.reportEnded(gone)
	if main := lanes[0]; entitle && main != nil {
		r.sched.Entitle(main.stream, p.name())
	}
	if audio := lanes[1]; entitle && audio != nil {
		r.sched.Entitle(audio.stream, 0)
	}
	if newViewing && s.n == 0 { // alternate audio only goes along with a viewing
		r.metrics.viewings.Inc()
		r.tier.Viewed(s.id)
		if n == 0 {
			r.pool.Arrive(s.id)
		}
	}
	if newRun {
		r.tier.Reached(s.id.Run(n))
		r.reoffer(c, n)
	}
	return l
}

// wasLetIn reports whether a player with an id that the origin does not know is
// taken for one that it let in before a restart. Just after one, it is enough to be
// in mid-title: a newcomer would otherwise take its place.
func (r *Reader) wasLetIn(seen *progress, now time.Time) bool {
	return seen.streak >= provingRuns || seen.last > 0 && now.Sub(r.started) < sched.PauseSilence
}

// outlasts reports whether a viewer has been at a stream for much longer than
// one viewing takes. Behind a proxy, all who share its address look like that.
func (v *viewer) outlasts(s *Stream, now time.Time) bool {
	return !v.entitled && len(v.viewings) > 0 && now.Sub(v.viewings[0].Start) > s.timeBefore(int(s.id.Runs))+forgetAfter
}
