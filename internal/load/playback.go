package load

import (
	"math"
	"time"
)

// A playback moves a position through buffered media in real time. It needs no
// timer: between two segments, all that happens follows from the time passed.
type playback struct {
	tracks []buffer
	speed  float64
	// pauseLeft is what remains of the pause at the position pauseAt.
	pauseAt, pauseLeft time.Duration

	now      time.Time
	started  time.Time // zero until every track has a segment
	position time.Duration

	stalling bool
	stalls   int
	stalled  time.Duration
}

// A buffer holds one track from the start of the title up to end.
type buffer struct {
	end      time.Duration
	complete bool
}

// advance plays until now.
func (p *playback) advance(now time.Time) {
	passed := now.Sub(p.now)
	p.now = now
	if p.started.IsZero() {
		return
	}
	if p.pauseLeft > 0 && p.pauseAt <= p.playable() {
		passed = p.playTo(p.pauseAt, passed)
		paused := min(passed, p.pauseLeft)
		p.pauseLeft -= paused
		passed -= paused
	}
	passed = p.playTo(p.playable(), passed)
	if passed == 0 || p.complete() {
		return
	}
	p.stalled += passed
	if !p.stalling {
		p.stalling = true
		p.stalls++
	}
}

// playTo spends time on playing up to a position, and returns what is left of it.
func (p *playback) playTo(end, spend time.Duration) (left time.Duration) {
	if needed := timeToPlay(end-p.position, p.speed); needed <= spend {
		p.position = end
		return spend - needed
	}
	p.position = min(end, p.position+time.Duration(float64(spend)*p.speed))
	return 0
}

// until returns how long it takes to reach a position, if nothing stalls.
func (p *playback) until(position time.Duration) time.Duration {
	d := timeToPlay(position-p.position, p.speed)
	if p.pauseAt < position {
		d += p.pauseLeft
	}
	return d
}

func timeToPlay(media time.Duration, speed float64) time.Duration {
	return time.Duration(math.Ceil(float64(media) / speed))
}

// add appends a whole segment to a track.
func (p *playback) add(track int, duration time.Duration, last bool) {
	p.tracks[track] = buffer{end: p.tracks[track].end + duration, complete: last}
	if p.playable() > p.position {
		p.stalling = false
		if p.started.IsZero() {
			p.started = p.now
		}
	}
}

// playable returns how far the position can go. A complete track holds up no
// other, since tracks seldom end together.
func (p *playback) playable() (end time.Duration) {
	for _, b := range p.tracks {
		end = max(end, b.end)
	}
	for _, b := range p.tracks {
		if !b.complete {
			end = min(end, b.end)
		}
	}
	return end
}

func (p *playback) complete() bool {
	for _, b := range p.tracks {
		if !b.complete {
			return false
		}
	}
	return true
}

// ahead returns how much of a track is buffered and not yet played.
func (p *playback) ahead(track int) time.Duration { return p.tracks[track].end - p.position }
