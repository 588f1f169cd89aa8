package sched

import (
	"time"

	"origin/internal/chunks"
)

// A player is where a flow's viewer is and how it plays, as its requests reveal that.
type player struct {
	// timeline is nil while the flow is not enrolled, carried or being sent, so that
	// one which is only remembered keeps no title in memory. had is then the play
	// time at next.
	timeline Timeline
	id       chunks.Stream
	had      time.Duration

	next, end int       // the first chunk that it lacks, and the one after its last
	clip      clip      // which sets end
	speed     float64   // its playback rate, at least 1
	landed    int       // the chunk that it last jumped to
	epoch     time.Time // when it would have played time zero; zero if it is not playing
	activity
}

// atSpeed returns how long the player takes over some play time.
func (p *player) atSpeed(d time.Duration) time.Duration {
	if p.speed == 1 {
		return d
	}
	return time.Duration(float64(d) / p.speed)
}

// start returns how long the player takes from time zero to chunk n.
func (p *player) start(n int) time.Duration { return p.atSpeed(p.timeline.Start(n)) }

// deadline is when the player gets to chunk n. It is long past unless it plays.
func (p *player) deadline(n int) time.Time { return p.epoch.Add(p.start(n)) }

func (p *player) playing(now time.Time) bool { return p.deadline(p.next).After(now) }

// finished reports whether the player has been sent all that it is to play.
func (p *player) finished() bool { return p.next >= p.end }
