package sched

import "time"

// seconds converts, and turns an infinite time into a very long one.
func seconds(s float64) time.Duration {
	const years = 1e9
	return time.Duration(min(s, years) * float64(time.Second))
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}
