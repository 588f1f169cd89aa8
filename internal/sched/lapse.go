package sched

import "time"

// A player that falls silent may have paused, left, or never played at all: a
// page's players load their first segments by themselves. So a reservation is kept for
// long only once the requests have shown that someone is watching.

const (
	// startSilence is how long a reservation is kept for a viewer who asks for no chunk.
	startSilence = 5 * time.Second
	// preloadSilence is how long for one who has not been seen to play. A player
	// asks again within a segment's time, so it is longer for long segments.
	preloadSilence = 7500 * time.Millisecond
	// PauseSilence is how long for one who has: a pause of two minutes, and the time
	// before and after it in which the player's buffer is full.
	PauseSilence = 135 * time.Second
	// awaySilence is the silence after which a viewer is surely not playing.
	awaySilence = 30 * time.Second

	// A player is seen to play when it has had leastTaken of the title and asks at
	// the pace of play, give or take paceSlack. On a full device it never gets to
	// wait between requests. So it is proof too if it has had more than the usual
	// buffer, and has been at it long enough to hold no more than that.
	leastTaken, usualBuffer = 17 * time.Second, 30 * time.Second
	paceSlack               = 1500 * time.Millisecond
)

// activity is what a player's requests show of whether anyone is watching.
type activity struct {
	requests int // under way
	heard    time.Time
	started  bool // it has asked for a chunk
	relayed  bool // another node is sending it one
	plays    bool // it has been seen to play

	// The play time that it has been sent in all, and in its latest response.
	taken, lastTaken time.Duration
	asked            int       // the chunk that it asked for last
	askedAt          time.Time // when it first did
}

// asks notes the start of a request for chunk n.
func (p *player) asks(n int, r Report, now time.Time) {
	if !p.plays && !r.Stopped && !r.Continues && n > 0 && n == p.asked+1 {
		waited := p.requests == 0 && now.Sub(p.heard) >= time.Second
		paced := waited && now.Sub(p.askedAt) >= p.atSpeed(p.lastTaken)-paceSlack
		filled := p.taken > usualBuffer+2*paceSlack && p.deadline(n).Sub(now) < usualBuffer+paceSlack
		p.plays = paced && p.taken >= leastTaken || filled
	}
	if (n != p.asked || !p.started) && !r.Continues {
		p.askedAt, p.lastTaken = now, 0
	}
	p.asked = n
	p.requests++
	p.heard, p.started, p.relayed = now, true, false
}

// away reports whether the viewer has paused for a while, or left.
func (s *Flow) away(now time.Time) bool { return s.silence(now) > awaySilence && !s.awaited(now) }

// Silences are how long a reservation is kept for a viewer who has asked for no chunk, and
// for one who has not been seen to play. Zero stands for the usual time.
type Silences struct{ Start, Preload time.Duration }

func (s *Flow) lapsed(kept Silences, now time.Time) bool {
	switch silence := s.silence(now); {
	case s.carried():
		return true // its video's reservation covers it again
	case silence <= startSilence, s.awaited(now):
		return false
	case !s.started:
		return silence > kept.Start
	case s.finished() && s.inWindow && s.leader == nil:
		return false // it marks the end of a window that others are still in
	case s.finished():
		return silence > 2*awaySilence || silence > awaySilence && !s.playing(now)
	case s.plays:
		return silence > PauseSilence
	case silence <= kept.Preload:
		return false
	case s.relayed:
		return silence > awaySilence
	default:
		return silence > max(preloadSilence, min(s.atSpeed(s.lastTaken)+paceSlack, awaySilence))
	}
}
