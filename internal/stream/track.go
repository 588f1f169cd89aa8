package stream

import (
	"origin/internal/packager"
	"origin/internal/sched"
	"origin/internal/session"
)

// Player is what a request says about who sent it.
type Player = session.Player

// contentOf describes a stream as a player asks for it.
func (r *Reader) contentOf(p Player, s *Stream) session.Content {
	return session.Content{
		ID: s.id, Key: s.object.Original(), Role: s.Role, Size: s.Size(), Length: s.TimeBefore(s.Count()),
		SharedURLs: s.Spec.Format != packager.TS,
		Pulled:     r.sched.BehindEdge() && !s.isDownload() && !p.Scrubbing,
	}
}

// position returns that of a player who asks for chunk n, or has been sent it.
func (c *timeline) position(n int, sent bool) session.Position {
	previous := n - 1
	for previous >= 0 && c.Skips(previous) {
		previous--
	}
	return session.Position{Chunk: n, Sent: sent, Previous: previous, From: c.Start(n), To: c.Start(n + 1)}
}

// reach notes that a player has got to a position, and returns its track. The cache
// hears of each viewing, and of each file and chunk in it, once.
func (r *Reader) reach(p Player, c *timeline, at session.Position) *session.Track {
	s := &c.stream
	content := r.contentOf(p, s)
	if content.Pulled {
		at.HeldFrom = r.sched.HeldFrom(p.Asset, c, at.Chunk)
	}
	step := r.sessions.Reach(p, content, at, func() *sched.Flow { return c.newFlow().Under(p.Asset) })
	r.announce(step, p)
	main := s.id // alternate audio may be asked for first
	switch main.OutputID = main.OutputID.Main(); {
	case content.Pulled: // countViewer has counted it
	case step.New.Viewing:
		r.metrics.viewings.Inc()
		r.tier.Viewed(main)
	case step.New.File:
		r.tier.Included(main)
	}
	if step.New.Stream && at.Chunk == 0 {
		r.pool.Arrive(s.id)
	}
	if step.New.Chunk {
		r.tier.Reached(s.id.Chunk(at.Chunk))
		r.reoffer(c, at.Chunk)
	}
	return step.Track
}

// countViewer tells the cache of a viewing behind an edge, of which only the manifest is sure
// to be seen. Any rendition that was offered may be the one that it plays.
func (r *Reader) countViewer(want Request, offered []bool) {
	r.metrics.viewings.Inc()
	count := r.tier.Viewed
	for n, each := range want.Renditions {
		if offered[n] {
			count(each.Stream.id)
			count = r.tier.Included
		}
	}
}

// announce tells the scheduler which flows are one session's, and whether it is a viewer's.
func (r *Reader) announce(step session.Step, p Player) {
	main, audio := step.Changed[packager.Main], step.Changed[packager.AlternateAudio]
	if main != nil && audio != nil {
		r.sched.Pair(main.Flow, audio.Flow)
	}
	if main != nil && step.Entitled {
		r.sched.Entitle(main.Flow, p.Name())
	}
	if audio != nil && step.Entitled {
		r.sched.Entitle(audio.Flow, 0)
	}
}

// begin notes that chunk n is about to be sent. finish must follow. Its result is
// that of sched.Planner.Begin.
func (r *Reader) begin(t *session.Track, c *timeline, n int, report sched.Report) (withNext bool) {
	withNext = r.sched.Begin(t.Flow, c, n, report)
	r.moveCursor(t, c, n)
	return withNext
}

// finish moves the track on, if chunk n was sent to its last byte.
func (r *Reader) finish(t *session.Track, c *timeline, n int, whole bool) {
	r.sched.End(t.Flow, c, n, whole)
	if whole {
		r.moveCursor(t, c, n+1)
	}
}

// moveCursor tells the RAM that a track needs chunk n next.
func (r *Reader) moveCursor(t *session.Track, c *timeline, n int) {
	r.pool.Move(&t.Cursor, c.ID(), c.Start(n))
}
