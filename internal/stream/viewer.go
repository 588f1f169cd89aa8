package stream

import (
	"context"
	"slices"
	"time"

	"origin/internal/runs"
	"origin/internal/sched"
	"origin/internal/window/keep"
)

const (
	// provingRuns is how many runs in a row show that an id which the origin
	// does not know belongs to a player that it let in before a restart.
	provingRuns = 3
	// maxRenditions bounds the streams that one viewer's progress is kept for.
	maxRenditions = 8
)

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

// Viewing is a playback that is over.
type Viewing struct {
	Key     string
	Start   time.Time
	Bytes   int64   // the size of the whole stream
	Watched float64 // the share of its runs that were reached
}

// viewer is one playback. A player reads a main stream, and may read alternate
// audio beside it.
type viewer struct {
	lanes    [2]*lane
	entitled bool
	viewings []*progress
	heard    time.Time
	// elders are earlier viewers with the same key. They have no id, and came
	// from one address to one title.
	elders []*viewer
}

// lane is one of those, as the scheduler and the RAM each follow it.
type lane struct {
	stream *sched.Stream
	cursor keep.Cursor
}

func newLane(s *sched.Stream) *lane {
	return &lane{stream: s, cursor: keep.Cursor{Promised: s.Follows}}
}

func (r *Reader) begin(l *lane, c *course, n int, report sched.Report) {
	r.sched.Begin(l.stream, c, n, report)
	r.point(l, c, n)
}

func (r *Reader) finish(l *lane, c *course, n int, whole bool) {
	r.sched.End(l.stream, c, n, whole)
	if whole {
		r.point(l, c, n+1)
	}
}

func (r *Reader) point(l *lane, c *course, n int) {
	r.pool.Move(&l.cursor, c.ID(), c.Start(n))
}

// progress is how far a viewer has got with one stream.
type progress struct {
	Viewing
	id      runs.Stream
	reached map[int]uint64 // a bit for each run, in words of 64
	last    int            // the run asked for last
	streak  int            // how many in a row lead up to it
}

// Admit starts a viewer of a stream. If there is no room it waits a moment for
// some, and then returns a *sched.FullError.
func (r *Reader) Admit(ctx context.Context, p Player, s *Stream) error {
	_, err := r.Book(ctx, p, s)
	return err
}

// Book is Admit for a caller who has more to do with the viewer's share.
func (r *Reader) Book(ctx context.Context, p Player, s *Stream) (*Booking, error) {
	r.tier.Await(ctx, s.id.Title)
	c := r.courseOf(s)
	stream, err := r.sched.Admit(ctx, c, r.wait)
	if err != nil {
		r.pool.TurnAway(s.id)
		return nil, err
	}
	l := newLane(stream)
	r.point(l, c, 0)
	key, now := keyOf(p, s), time.Now()
	v := &viewer{lanes: [2]*lane{l}, entitled: true, heard: now}

	r.viewers.mu.Lock()
	old := r.viewers.get(key, now)
	gone := []*viewer{r.viewers.put(key, v, now)}
	if old != nil {
		gone = v.succeed(old, now)
	}
	r.viewers.mu.Unlock()
	r.end(gone...)
	return &Booking{Stream: stream, key: key, viewer: v}, nil
}

// reach notes that a player has got to run n, and returns its lane. The cache
// hears of each viewing and of each run in it once, however often it is asked for.
// Among players who look alike, it is taken to be the one who needs run next.
func (r *Reader) reach(p Player, c *course, n, next int) *lane {
	s, now := &c.stream, time.Now()
	key := keyOf(p, s)

	r.viewers.mu.Lock()
	var gone *viewer
	v := r.viewers.get(key, now)
	if v == nil || p.ID == "" && v.outlasts(s, now) {
		v = new(viewer)
		gone = r.viewers.put(key, v, now)
	}
	v = v.nearest(next)
	v.heard = now
	seen, starts := v.progressOf(s, now)
	first := seen.reach(n)
	slot := &v.lanes[min(s.n, 1)]
	entitle := v.entitled && *slot == nil
	if *slot == nil {
		*slot = newLane(sched.Guest(c))
	}
	if !v.entitled && (p.Admitted || p.ID != "" && s.index != nil && seen.streak >= provingRuns) {
		v.entitled, entitle = true, true
		r.viewers.put(key, v, now) // among the viewers now
	}
	l, lanes := *slot, v.lanes
	r.viewers.mu.Unlock()

	r.end(gone)
	for _, each := range lanes {
		if entitle && each != nil {
			r.sched.Entitle(each.stream)
		}
	}
	if starts && s.n == 0 { // alternate audio only goes along with a viewing
		r.metrics.viewings.Inc()
		r.tier.Viewed(s.id)
		if n == 0 {
			r.pool.Arrive(s.id)
		}
	}
	if first {
		r.tier.Reached(s.id.Run(n))
		r.reoffer(c, n)
	}
	return l
}

// outlasts reports whether a viewer has been at a stream for much longer than
// one viewing takes. Behind a proxy, all who share its address look like that.
func (v *viewer) outlasts(s *Stream, now time.Time) bool {
	return !v.entitled && len(v.viewings) > 0 && now.Sub(v.viewings[0].Start) > s.start(int(s.id.Runs))+forgetAfter
}

// progressOf returns the viewer's progress in a stream, and whether it is new.
func (v *viewer) progressOf(s *Stream, now time.Time) (*progress, bool) {
	if i := slices.IndexFunc(v.viewings, func(p *progress) bool { return p.id == s.id }); i >= 0 {
		return v.viewings[i], false
	}
	p := &progress{Viewing: Viewing{Key: s.object.Key, Start: now, Bytes: s.size}, id: s.id, reached: map[int]uint64{}}
	v.viewings = append(v.viewings[max(len(v.viewings)+1-maxRenditions, 0):], p)
	return p, true
}

// reach notes a request for run n, and reports whether it is the first.
func (p *progress) reach(n int) bool {
	if n == p.last+1 {
		p.streak++
	} else if n != p.last || p.streak == 0 {
		p.streak = 1
	}
	p.last = n
	word, bit := n/64, uint64(1)<<(n%64)
	if p.reached[word]&bit != 0 {
		return false
	}
	p.reached[word] |= bit
	p.Watched = min(p.Watched+1/float64(p.id.Runs), 1)
	return true
}

// end reports the viewings of viewers who have left the table. Some may be nil.
func (r *Reader) end(viewers ...*viewer) {
	for _, v := range viewers {
		if v == nil || r.ended == nil {
			continue
		}
		r.end(v.elders...)
		for _, p := range v.viewings {
			r.ended(p.Viewing)
		}
	}
}
