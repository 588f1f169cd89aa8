package stream

import (
	"origin/internal/packager"
	"origin/internal/sched"
	"origin/internal/session"
)

// Player is what a request says about who sent it.
type Player = session.Player

func (s *Stream) content() session.Content {
	return session.Content{ID: s.id, Key: s.object.Key, Role: s.Role, Size: s.Size(), Length: s.TimeBefore(s.Count())}
}

// reach notes that a player has got to a position, and returns its track. The cache
// hears of each viewing and of each chunk in it once, however often it is asked for.
func (r *Reader) reach(p Player, c *timeline, at session.Position) *session.Track {
	s := &c.stream
	step := r.sessions.Reach(p, s.content(), at, func() *sched.Flow { return sched.BestEffort(c) })
	if main := step.Entitled[packager.Main]; main != nil {
		r.sched.Entitle(main.Flow, p.Name())
	}
	if audio := step.Entitled[packager.AlternateAudio]; audio != nil {
		r.sched.Entitle(audio.Flow, 0)
	}
	if step.NewViewing && s.Role != packager.AlternateAudio {
		r.metrics.viewings.Inc()
		r.tier.Viewed(s.id)
		if at.Chunk == 0 {
			r.pool.Arrive(s.id)
		}
	}
	if step.NewChunk {
		r.tier.Reached(s.id.Chunk(at.Chunk))
		r.reoffer(c, at.Chunk)
	}
	return step.Track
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
