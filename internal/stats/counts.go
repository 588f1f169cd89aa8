// Package stats keeps each title's plays, watch time and bytes, by day. It holds
// nothing about any one viewer.
package stats

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// Parts is how many equal parts a title is divided into, to show how far viewers get.
const Parts = 20

// Source is where a request found the bytes that it was sent.
type Source int

// The sources. Their numbers are stored, and sent between nodes.
const (
	Disk Source = iota
	Window
	Archive
	Sources = iota // how many there are
)

// Counts are figures that add up over viewers, days and nodes.
type Counts struct {
	Plays   int64
	Watched time.Duration
	// Audience is how many viewers played something of each part.
	Audience [Parts]int64
	Bytes    [Sources]int64
}

// Add adds other counts to these.
func (c *Counts) Add(other Counts) {
	c.Plays += other.Plays
	c.Watched += other.Watched
	for part, n := range other.Audience {
		c.Audience[part] += n
	}
	for source, n := range other.Bytes {
		c.Bytes[source] += n
	}
}

// Row is a title's counts on one day.
type Row struct {
	Key  string // empty for the titles that a full day had no room for
	Date string // in UTC, as time.DateOnly
	Counts
}

// Merge sorts rows by key and then by date, and adds up those that share both. It
// reuses the slice.
func Merge(rows []Row) []Row {
	slices.SortFunc(rows, compareRows)
	merged := rows[:0]
	for _, row := range rows {
		if last := len(merged) - 1; last >= 0 && compareRows(merged[last], row) == 0 {
			merged[last].Add(row.Counts)
		} else {
			merged = append(merged, row)
		}
	}
	return merged
}

func compareRows(a, b Row) int {
	return cmp.Or(strings.Compare(a.Key, b.Key), strings.Compare(a.Date, b.Date))
}

// Query chooses rows. An empty field chooses all.
type Query struct {
	Key      string
	From, To string // the first date and the last
}

func (q Query) covers(date string) bool { return date >= q.From && (q.To == "" || date <= q.To) }
