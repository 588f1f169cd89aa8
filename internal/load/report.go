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

	// Viewers have arrived. Each is in exactly one of the next six counts.
	Viewers int `json:"viewers"`
	// Smooth viewers started and never stalled.
	Smooth int `json:"no_stall"`
	// Stalled viewers started, and ran out of media at least once.
	Stalled int `json:"stalled"`
	// NeverStarted viewers failed before their first segment, or still wait for it.
	NeverStarted int `json:"never_started"`
	// Refused viewers got 503 for their first playlist, and did not get in later.
	// That is not an error.
	Refused int `json:"refused"`
	// Preloaded players took their first segments, and left.
	Preloaded int `json:"preloaded"`
	// Downloads got their first byte.
	Downloads int `json:"downloads"`

	// Refusals counts each 503 for a first request, retries included.
	Refusals int `json:"refusals"`
	// Admission is the time from arrival to the first playlist, of those who got in.
	Admission Summary `json:"admission_seconds"`
	// FirstByte is the time from arrival to a download's first byte.
	FirstByte Summary `json:"first_byte_seconds"`

	// Stalls and StallTime are totals, and include stalls still under way.
	Stalls    int     `json:"stalls"`
	StallTime Seconds `json:"stall_seconds"`
	// Startup is the time from arrival to playing, of those who started.
	Startup Summary `json:"startup_seconds"`

	// Bitrate is the mean of the segments played or buffered, in bits a second.
	Bitrate float64 `json:"mean_bits_per_second"`
	// Switches of rendition, and the requests that were Abandoned to step down.
	Switches  int `json:"switches"`
	Abandoned int `json:"abandoned"`

	// Bytes of media were received, at Throughput bytes a second.
	Bytes      int64   `json:"bytes"`
	Throughput float64 `json:"bytes_per_second"`

	// Errors has the commonest cause first.
	Errors []Failure `json:"errors"`
}

// count adds one viewer to the counts and the totals.
func (r *Report) count(p playback, t tally) {
	r.Refusals += t.refusals
	r.Switches += t.switches
	r.Abandoned += t.abandoned
	switch {
	case t.refused:
		r.Refused++
	case t.preloaded:
		r.Preloaded++
	case !t.firstByte.IsZero():
		r.Downloads++
	case p.started.IsZero():
		r.NeverStarted++
	case p.stalls == 0:
		r.Smooth++
	default:
		r.Stalled++
		r.Stalls += p.stalls
		r.StallTime += seconds(p.stalled)
	}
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

func (s Summary) String() string {
	return fmt.Sprintf("median %v, p95 %v, worst %v", s.Median, s.P95, s.Worst)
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
