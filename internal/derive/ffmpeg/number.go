package ffmpeg

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// A Number is one that ffprobe may write in quotes, or as a ratio such as "30000/1001" or "4:3".
type Number float64

// UnmarshalJSON takes all else, such as "N/A" and "0/0", for zero.
func (n *Number) UnmarshalJSON(b []byte) error {
	*n = Number(parseNumber(strings.Trim(string(b), `"`)))
	return nil
}

// Seconds is a time that ffprobe writes as a Number of seconds.
type Seconds struct{ time.Duration }

// UnmarshalJSON takes a time of over a century for zero.
func (s *Seconds) UnmarshalJSON(b []byte) error {
	s.Duration = parseSeconds(strings.Trim(string(b), `"`))
	return nil
}

func parseNumber(text string) float64 {
	above, below, isRatio := strings.Cut(strings.ReplaceAll(text, ":", "/"), "/")
	n, _ := strconv.ParseFloat(above, 64)
	if isRatio {
		divisor, _ := strconv.ParseFloat(below, 64)
		n /= divisor
	}
	if math.Abs(n) < math.MaxInt64 { // which NaN is not
		return n
	}
	return 0
}

func parseSeconds(text string) time.Duration {
	const century = 100 * 365 * 24 * 3600
	if n := parseNumber(text); math.Abs(n) < century {
		return time.Duration(math.Round(n*1e6)) * time.Microsecond
	}
	return 0
}
