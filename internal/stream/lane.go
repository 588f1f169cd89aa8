package stream

import (
	"origin/internal/sched"
	"origin/internal/window/keep"
)

// lane is a viewer's main stream or its alternate audio, as the scheduler and the
// RAM each follow it.
type lane struct {
	stream *sched.Stream
	cursor keep.Cursor
}

func newLane(s *sched.Stream) *lane {
	return &lane{stream: s, cursor: keep.Cursor{Promised: s.Follows}}
}

// begin notes that run n is about to be sent. finish must follow. Its result is
// that of sched.Planner.Begin.
func (r *Reader) begin(l *lane, c *course, n int, report sched.Report) (withNext bool) {
	withNext = r.sched.Begin(l.stream, c, n, report)
	r.moveCursor(l, c, n)
	return withNext
}

// finish moves the lane on, if run n was sent to its last byte.
func (r *Reader) finish(l *lane, c *course, n int, whole bool) {
	r.sched.End(l.stream, c, n, whole)
	if whole {
		r.moveCursor(l, c, n+1)
	}
}

// moveCursor tells the RAM that a lane needs run n next.
func (r *Reader) moveCursor(l *lane, c *course, n int) {
	r.pool.Move(&l.cursor, c.ID(), c.Start(n))
}
