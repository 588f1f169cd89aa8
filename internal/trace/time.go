package trace

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// clock is a way of telling the time.
type clock string

const (
	zoned    clock = "a date with a time zone"
	zoneless clock = "a date without a time zone"
	seconds  clock = "in seconds"
)

// units are told apart by size: 1e11 seconds is the year 5138.
var units = []struct {
	clock     clock
	below     uint64
	perSecond int64
}{
	{seconds, 1e11, 1},
	{"in milliseconds", 1e14, 1e3},
	{"in microseconds", 1e17, 1e6},
	{"in nanoseconds", 1 << 63, 1e9},
}

// agrees reports whether times on two clocks can safely be put in order.
func (c clock) agrees(d clock) bool {
	return c == d || c == zoned && d == seconds || c == seconds && d == zoned
}

var (
	isoTime = regexp.MustCompile(`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)` +
		`(?:[T ] *(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?)? *(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?(?: UTC)?$`)
	basicTime = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d(?:[.,]\d+)?)?(Z|[-+]\d\d(?::?\d\d)?)?$`)
	localDate = regexp.MustCompile(`^\d\d?[-/.]\d\d?[-/.]\d\d`)
)

func parseTime(cell string) (time.Time, clock, error) {
	whole, fraction, err := parseNumber(cell)
	if err == nil {
		for _, u := range units {
			if n := int64(whole); whole < u.below {
				rest := (float64(n%u.perSecond) + fraction) * float64(1e9/u.perSecond)
				return time.Unix(n/u.perSecond, int64(rest+0.5)), u.clock, nil
			}
		}
	}
	for _, syntax := range []*regexp.Regexp{isoTime, basicTime} {
		if parts := syntax.FindStringSubmatch(strings.ToUpper(cell)); parts != nil {
			return parseDate(cell, parts[1:])
		}
	}
	switch {
	case localDate.MatchString(cell):
		err = errDayOrMonth
	case err == nil || errors.Is(err, errNotNumber):
		err = errNotTime
	}
	return time.Time{}, "", fmt.Errorf("time %.40q %w", cell, err)
}

// parseDate takes year, month, day, hour, minute, second and zone.
func parseDate(cell string, parts []string) (time.Time, clock, error) {
	var n [5]int
	for i := range n {
		n[i], _ = strconv.Atoi(parts[i]) // digits, or else absent and zero
	}
	second, _ := strconv.ParseFloat(strings.Replace(parts[5], ",", ".", 1), 64)
	t := time.Date(n[0], time.Month(n[1]), n[2], n[3], n[4], 0, 0, time.UTC)
	if int(t.Month()) != n[1] || t.Day() != n[2] || t.Minute() != n[4] || second >= 61 {
		return time.Time{}, "", fmt.Errorf("time %q is not in the calendar; the order is year, month, day", cell)
	}
	t = t.Add(time.Duration(second*1e9 + 0.5))

	zone := strings.Replace(parts[6], ":", "", 1)
	if zone == "" {
		return t, zoneless, nil
	}
	offset, _ := strconv.Atoi((zone + "0000")[:5]) // zero for the names of UTC
	hours, minutes := time.Duration(offset/100)*time.Hour, time.Duration(offset%100)*time.Minute
	if hours.Abs() >= 24*time.Hour || minutes.Abs() >= time.Hour {
		return time.Time{}, "", fmt.Errorf("time %q is in no time zone; write one such as Z or +02:00", cell)
	}
	return t.Add(-hours - minutes), zoned, nil
}

var (
	errNotTime    = errors.New("is not a time; write Unix seconds or a date such as 2026-03-01T20:15:00Z")
	errDayOrMonth = errors.New("could start with the day or the month; write it as 2026-03-01 20:15:00")
)
