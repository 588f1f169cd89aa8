package load

import (
	"fmt"
	"slices"
	"time"
)

// A Report is what a crowd saw.
type Report struct {
	Elapsed     Seconds `json:"elapsed_seconds"`
	Interrupted bool    `json:"interrupted"`

	// Viewers have arrived. Each is in exactly one of the next four counts.
	Viewers int `json:"viewers"`
	// Smooth viewers started and never stalled.
	Smooth int `json:"no_stall"`
	// Stalled viewers started, and ran out of media at least once.
	Stalled int `json:"stalled"`
	// NeverStarted viewers failed before their first segment, or still wait for it.
	NeverStarted int `json:"never_started"`
	// Refused viewers got 503 for their first playlist. That is not an error.
	Refused int `json:"refused"`

	// Stalls and StallTime are totals, and include stalls still under way.
	Stalls    int     `json:"stalls"`
	StallTime Seconds `json:"stall_seconds"`
	// Startup is the time from arrival to playing, of those who started.
	Startup Summary `json:"startup_seconds"`

	// Bytes of media were received, at Throughput bytes a second.
	Bytes      int64   `json:"bytes"`
	Throughput float64 `json:"bytes_per_second"`

	// Errors has the commonest cause first.
	Errors []Failure `json:"errors"`
}

// Failures counts the requests that failed, whatever the cause.
func (r Report) Failures() (n int) {
	for _, f := range r.Errors {
		n += f.Count
	}
	return n
}

// A Failure counts the requests that failed for one cause, retries included.
type Failure struct {
	Cause string `json:"cause"`
	Count int    `json:"count"`
	// Example is the first one's message. It is safe to print.
	Example string `json:"example"`
}

// A Summary gives percentiles by nearest rank. With no samples, they are zero.
type Summary struct {
	Median Seconds `json:"median"`
	P95    Seconds `json:"p95"`
	Worst  Seconds `json:"worst"`
}

func summarize(samples []time.Duration) Summary {
	if len(samples) == 0 {
		return Summary{}
	}
	slices.Sort(samples)
	rank := func(percent int) Seconds { return seconds(samples[(len(samples)*percent-1)/100]) }
	return Summary{Median: rank(50), P95: rank(95), Worst: rank(100)}
}

// Seconds is a duration as JSON has it.
type Seconds float64

func seconds(d time.Duration) Seconds { return Seconds(d.Seconds()) }

func (s Seconds) String() string { return fmt.Sprintf("%.2f s", float64(s)) }
