// Package trace writes the log of viewings, and reads that or any like it.
package trace

import "time"

// Viewing is one row of a trace.
type Viewing struct {
	Time    time.Time
	Title   string
	Bytes   int64   // the whole title's size, or 1 if the trace gives none
	Watched float64 // the share that was watched, from the start
}
