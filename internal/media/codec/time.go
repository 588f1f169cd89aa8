package codec

import "time"

// A Time is a reading of a media clock, or the span between two. Its unit
// divides the 90 kHz tick and every audio sample rate, so sums never round.
//
// Readings wrap with the 33-bit timestamps of MPEG-TS. Compare them with Sub,
// and a wrap needs no further thought.
type Time int64

// Common spans.
const (
	Second      Time = 705_600_000
	Millisecond      = Second / 1000
	Tick             = Second / 90_000

	wrap = Tick << 33
)

// Sub returns the span from u to t, the shorter way round the clock.
func (t Time) Sub(u Time) Time {
	d := (t - u) % wrap
	switch {
	case d >= wrap/2:
		return d - wrap
	case d < -wrap/2:
		return d + wrap
	default:
		return d
	}
}

// Abs returns the length of a span.
func (t Time) Abs() Time { return max(t, -t) }

// Ticks returns a reading as the nearest 33-bit timestamp.
func (t Time) Ticks() int64 { return int64((t%wrap + wrap + Tick/2) % wrap / Tick) }

// Duration converts a span.
func (t Time) Duration() time.Duration {
	return time.Duration(t/Second)*time.Second + time.Duration(t%Second)*time.Second/time.Duration(Second)
}

func soundDuration(samples, rate int) Time { return Time(samples) * Second / Time(rate) }
