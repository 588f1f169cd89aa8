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

// In returns t to the nearest unit, of which a second has timescale.
func (t Time) In(timescale int) int64 {
	seconds, rest := t/Second, t%Second
	if rest < 0 {
		seconds, rest = seconds-1, rest+Second
	}
	return int64(seconds)*int64(timescale) + int64((rest*Time(timescale)+Second/2)/Second)
}

// Round returns the nearest multiple of unit.
func (t Time) Round(unit Time) Time {
	if t < 0 {
		return -(-t).Round(unit)
	}
	return (t + unit/2) / unit * unit
}

// TimeOf converts a span.
func TimeOf(d time.Duration) Time {
	return Time(d/time.Second)*Second + (Time(d%time.Second)*Second+Time(time.Second)/2)/Time(time.Second)
}

// Duration converts a span.
func (t Time) Duration() time.Duration {
	return time.Duration(t/Second)*time.Second + time.Duration(t%Second)*time.Second/time.Duration(Second)
}

func soundDuration(samples, rate int) Time { return Time(samples) * Second / Time(rate) }
