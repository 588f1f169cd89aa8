package session

import (
	"cmp"
	"time"

	"origin/internal/sched"
	"origin/internal/stats"
)

const (
	// Another node's report of a request can come reorderTime after that of a later one. A
	// player that is filling its buffer may have got reorderSpan further by then.
	reorderTime = time.Second
	reorderSpan = 2 * time.Minute
	// joinGap is how far apart renditions may place the same boundary between chunks.
	joinGap = 500 * time.Millisecond
	// maxSpeed is the highest playback rate that browsers have.
	maxSpeed = 16
)

// A playhead estimates what a player has shown from what it has asked for. It moves with
// the clock through what has been fetched, and never past where CMCD says that it is.
//
// A player does not say when it leaves. One that stays asks again within a chunk's time, so
// after a request the playhead runs on for half of that, and catches up at the next. Once
// the last chunk has been fetched no request is due, so it runs to the end.
type playhead struct {
	length time.Duration // of the title
	end    time.Duration // of the clip, or 0

	at, fetched time.Duration // play times
	limit       time.Duration // how far it may run with no further request
	speed       float64       // 0 before the first request
	stopped     bool          // the player said that it was not playing

	asked, jumped time.Time // the latest request, and the latest that was a start or a seek
	moved         time.Time // when the player was last known to be at the playhead
	seen          [stats.Parts]bool
}

// request notes that the player has asked for a chunk, and adds what it has played to c.
func (h *playhead) request(chunk Position, r sched.Report, now time.Time, c *stats.Counts) {
	if stayedStopped := h.stopped && r.Stopped && !r.Known; h.speed > 0 && !stayedStopped {
		h.runTo(h.furthest(chunk, r, now), now, c)
	}

	switch {
	case h.speed > 0 && h.leadsTo(chunk, now):
		h.fetched = max(h.fetched, chunk.To)
	case now.Sub(h.jumped) < reorderTime && chunk.From < h.at && h.at-chunk.From <= reorderSpan:
		h.at = chunk.From // it started further back than was first heard
	default: // a seek drops the buffer
		h.at, h.fetched, h.jumped = chunk.From, chunk.To, now
	}
	h.asked, h.moved, h.speed, h.stopped = now, now, min(cmp.Or(r.Speed, h.speed, 1), maxSpeed), r.Stopped

	switch end := cmp.Or(h.end, h.length); {
	case r.Stopped:
		h.limit = h.at
	case h.fetched >= end-joinGap:
		h.limit = min(h.fetched, end)
	default:
		h.limit = h.at + (chunk.To-chunk.From)/2
	}
}

// furthest returns how far a player that asks for a chunk can have got since it last asked.
func (h *playhead) furthest(chunk Position, r sched.Report, now time.Time) time.Duration {
	switch length := chunk.To - chunk.From; {
	case r.Known && (chunk.From-h.fetched).Abs() <= joinGap:
		buffer := time.Duration(float64(r.Left) * min(max(r.Speed, 1), maxSpeed))
		return min(h.fetched, chunk.From-buffer)
	case h.at+h.elapsed(now) > h.fetched+length:
		// It would have run dry long ago, so it was paused, and has room for one more chunk.
		return min(h.fetched, h.limit+length/2)
	default:
		return h.fetched
	}
}

// elapsed returns the play time that has passed if the player has not paused.
func (h *playhead) elapsed(now time.Time) time.Duration {
	return time.Duration(float64(now.Sub(h.moved)) * h.speed)
}

// leadsTo reports whether a chunk lies in the buffer or follows it.
func (h *playhead) leadsTo(chunk Position, now time.Time) bool {
	gap := joinGap
	if now.Sub(h.asked) < reorderTime {
		gap = reorderSpan
	}
	return chunk.To > h.at && chunk.From <= h.fetched+gap
}

// run adds to c what the player is taken to have played since its last request.
func (h *playhead) run(now time.Time, c *stats.Counts) { h.runTo(h.limit, now, c) }

func (h *playhead) runTo(most time.Duration, now time.Time, c *stats.Counts) {
	played := min(most-h.at, h.elapsed(now))
	if played <= 0 {
		return
	}
	for part, last := h.partAt(h.at), h.partAt(h.at+played-1); part <= last; part++ {
		if !h.seen[part] {
			h.seen[part] = true
			c.Audience[part]++
		}
	}
	h.at, h.moved = h.at+played, h.moved.Add(time.Duration(float64(played)/h.speed))
	c.Watched += played
}

func (h *playhead) partAt(t time.Duration) int {
	return int(min(t*stats.Parts/max(h.length, 1), stats.Parts-1))
}
