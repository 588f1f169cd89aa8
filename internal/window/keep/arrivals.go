package keep

import (
	"math"
	"time"

	"origin/internal/chunks"
)

const (
	// unknownWait stands for the time to the next viewer of a title that has
	// had only one. Such titles then rank by how long ago that was.
	unknownWait = time.Hour
	// arrivalMemory is about how many of the latest arrivals a rate rests on.
	arrivalMemory = 16
	// fullFor is how long the devices count as full after a viewer was refused.
	fullFor = 2 * time.Minute
)

// Arrive notes that a viewer has started a stream from its beginning.
func (k *Ranking[T]) Arrive(s chunks.Stream, now time.Time) { k.title(s, now).arrivals.add(now) }

// TurnAway notes that a viewer could not start a stream, for want of room.
func (k *Ranking[T]) TurnAway(s chunks.Stream, now time.Time) {
	k.Arrive(s, now)
	k.fullUntil = now.Add(fullFor)
}

// arrivals estimates the time between a stream's viewers.
type arrivals struct {
	count int
	last  time.Time
	apart time.Duration
}

func (a *arrivals) add(now time.Time) {
	if a.count > 0 {
		a.apart += (now.Sub(a.last) - a.apart) / time.Duration(min(a.count, arrivalMemory))
	}
	a.count, a.last = a.count+1, now
}

// wait returns how long the next viewer can be expected to take. A silence that
// is much longer than usual shows that the rate has fallen.
func (a *arrivals) wait(now time.Time) time.Duration {
	silence := now.Sub(a.last)
	if a.count < 2 {
		return unknownWait + silence
	}
	return max(a.apart, silence/2)
}

func (a *arrivals) stale(now time.Time) bool { return now.Sub(a.last) > 10*time.Minute }

// TurnedAway returns the chance that a viewer leaves unserved, if it arrives at
// a random moment of a gap that lasts this long and must wait for the gap's end:
// P = 1 + (e^(−γI) − 1) / γI, where 1/γ is the mean patience.
func (s Settings) TurnedAway(gap time.Duration) float64 {
	if s.Patience <= 0 {
		return 1
	}
	x := gap.Seconds() / s.Patience.Seconds()
	if x == 0 {
		return 0
	}
	return 1 + math.Expm1(-x)/x
}

// Opening returns how much of a title's start to hold for viewers who arrive a
// given time C apart: C·(1 − φ/P), where φ is the tolerated loss. It is nothing
// if they are so close together that few would tire of waiting.
func (s Settings) Opening(apart time.Duration) time.Duration {
	p := s.TurnedAway(apart)
	if p <= s.Loss {
		return 0
	}
	return time.Duration(float64(apart) * (1 - s.Loss/p))
}
