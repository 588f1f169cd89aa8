package media

import (
	"math"
	"time"
)

// TargetDuration returns the longest segment's duration, to the nearest second
// and at least one (RFC 8216, 4.3.3.1).
func (s *Stream) TargetDuration() time.Duration {
	target := time.Second
	for i := range s.Segments {
		// Playlists round to microseconds, and players round what they read.
		target = max(target, s.Segments[i].Duration.Round(time.Microsecond).Round(time.Second))
	}
	return target
}

// AverageBitrate returns the stream's rate in bits a second.
func (s *Stream) AverageBitrate() int64 { return bitrate(s.Size, s.Duration) }

// PeakBitrate returns the highest rate, in bits a second, of any consecutive
// segments that last from half the target duration to one and a half times it
// and half a second, after RFC 8216, 4.1. It is never below the average.
func (s *Stream) PeakBitrate() int64 {
	target := s.TargetDuration()
	shortest, longest := target/2, target*3/2+time.Second/2
	peak := s.AverageBitrate()
	for first := range s.Segments {
		var size int64
		var d time.Duration
		for _, next := range s.Segments[first:] {
			if size, d = size+next.Size, d+next.Duration; d > longest {
				break
			}
			if d >= shortest {
				peak = max(peak, bitrate(size, d))
			}
		}
	}
	return peak
}

func bitrate(size int64, d time.Duration) int64 {
	if d <= 0 {
		return 0
	}
	return int64(math.Ceil(8 * float64(size) / d.Seconds()))
}
