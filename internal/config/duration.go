package config

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"
)

var (
	bareSeconds = regexp.MustCompile(`^-?\d+(\.\d+)?$`)
	leadingDays = regexp.MustCompile(`^(\d+(?:\.\d+)?)d(\d.*)?$`)
	unitSpacing = regexp.MustCompile(`\s*([a-zµ]+)\s*`)
)

// ParseDuration reads what time.ParseDuration does, and also days (7d, 1d12h),
// spaces around a unit (1h 30m) and a bare number of seconds.
func ParseDuration(text string) (time.Duration, error) {
	invalid := fmt.Errorf("%q is not a duration; write one such as 500ms, 5s, 2m, 1h or 7d", text)

	rest := unitSpacing.ReplaceAllString(strings.TrimSpace(text), "$1")
	if bareSeconds.MatchString(rest) {
		rest += "s"
	}
	var days time.Duration
	if match := leadingDays.FindStringSubmatch(rest); match != nil {
		asHours, err := time.ParseDuration(match[1] + "h")
		if err != nil || asHours > math.MaxInt64/24 {
			return 0, invalid
		}
		days, rest = 24*asHours, "0s"+match[2]
	}
	d, err := time.ParseDuration(rest)
	if err != nil || d > math.MaxInt64-days {
		return 0, invalid
	}
	return days + d, nil
}
