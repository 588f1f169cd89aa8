package load

import "time"

// A playback moves a position through buffered media in real time. It needs no
// timer: between two segments, all that happens follows from the time passed.
type playback struct {
	tracks []buffer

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
	played := min(passed, p.playable()-p.position)
	p.position += played
	if played == passed || p.complete() {
		return
	}
	p.stalled += passed - played
	if !p.stalling {
		p.stalling = true
		p.stalls++
	}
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
