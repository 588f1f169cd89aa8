package config

import (
	"fmt"
	"strings"
	"time"
)

// Hours is a part of every day, on the local clock. The zero value is none of it.
type Hours struct{ from, length time.Duration }

const day = 24 * time.Hour

// Always is the whole day.
var Always = Hours{length: day}

// UnmarshalText reads always, never, or a span such as 23:30-06:00.
func (h *Hours) UnmarshalText(text []byte) error {
	given := strings.ToLower(strings.TrimSpace(string(text)))
	if on, err := parseBool(given); err == nil || given == "always" || given == "never" {
		if *h = (Hours{}); on || given == "always" {
			*h = Always
		}
		return nil
	}
	start, end, _ := strings.Cut(strings.ReplaceAll(given, "–", "-"), "-")
	from, okFrom := timeOfDay(start)
	to, okTo := timeOfDay(end)
	if !okFrom || !okTo || from == to {
		return fmt.Errorf("%q is not a part of the day; write always, never or hours such as 01:00-06:00", text)
	}
	if to < from {
		to += day
	}
	*h = Hours{from, to - from}
	return nil
}

func timeOfDay(text string) (time.Duration, bool) {
	if text = strings.TrimSpace(text); text == "24:00" {
		return day, true
	}
	t, err := time.Parse("15:04", text)
	return sinceMidnight(t), err == nil
}

func sinceMidnight(t time.Time) time.Duration {
	return time.Duration(t.Hour())*time.Hour + time.Duration(t.Minute())*time.Minute
}

// Contains reports whether a time, in its own zone, is within the hours.
func (h Hours) Contains(t time.Time) bool { return (sinceMidnight(t)+day-h.from)%day < h.length }
