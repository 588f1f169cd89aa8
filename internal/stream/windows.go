package stream

import (
	"cmp"
	"slices"
	"time"
)

// Window describes viewers who are fed by one read.
type Window struct {
	Key    string
	Stream int
	Bytes  int64
	// Positions are how far each viewer has been sent the title, the leader's first.
	Positions []time.Duration
}

// Windows lists the windows, those with the most viewers first.
func (r *Reader) Windows() []Window {
	var windows []Window
	for _, w := range r.sched.Windows() {
		s := w.Timeline.(*timeline).stream
		windows = append(windows, Window{Key: s.object.Key, Stream: s.Spec.Stream, Bytes: w.Bytes, Positions: w.Positions})
	}
	slices.SortStableFunc(windows, func(a, b Window) int {
		return cmp.Or(len(b.Positions)-len(a.Positions), cmp.Compare(a.Key, b.Key))
	})
	return windows
}
