package load

import (
	"fmt"
	"io"
	"strings"
)

// WriteText writes the report for people.
func (r Report) WriteText(w io.Writer) error {
	var b strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "%-15s%s\n", label, fmt.Sprintf(format, args...))
	}
	if r.Interrupted {
		line("viewers", "%d, interrupted after %v", r.Viewers, r.Elapsed)
	} else {
		line("viewers", "%d in %v", r.Viewers, r.Elapsed)
	}
	line("no stall", "%d", r.Smooth)
	if r.Stalled > 0 {
		line("stalled", "%d; stalls: %d, lasting %v in all", r.Stalled, r.Stalls, r.StallTime)
	} else {
		line("stalled", "0")
	}
	line("never started", "%d", r.NeverStarted)
	line("refused", "%d", r.Refused)
	if r.Preloaded > 0 {
		line("preloaded", "%d", r.Preloaded)
	}
	if r.Downloads > 0 {
		line("downloads", "%d", r.Downloads)
		line("first byte", "%v", r.FirstByte)
	}
	if r.Refusals > r.Refused {
		line("refusals", "%d", r.Refusals)
		line("admission", "%v", r.Admission)
	}
	if r.Smooth+r.Stalled > 0 {
		line("start-up", "%v", r.Startup)
		line("bitrate", "mean %.2f Mb/s", r.Bitrate/1e6)
	}
	if r.Switches+r.Abandoned > 0 {
		line("switches", "%d; segments abandoned: %d", r.Switches, r.Abandoned)
	}
	line("received", "%.1f MB at %.1f MB/s", float64(r.Bytes)/1e6, r.Throughput/1e6)
	line("errors", "%d", r.Failures())
	for _, f := range r.Errors {
		line("", "%d of %s; the first was %s", f.Count, f.Cause, f.Example)
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// Status sums up a run that is under way, in one line.
func (r Report) Status() string {
	served := fmt.Sprintf("%d smooth, %d stalled", r.Smooth, r.Stalled)
	switch {
	case r.Preloaded > 0:
		served = fmt.Sprintf("%d preloaded", r.Preloaded)
	case r.Downloads > 0:
		served = fmt.Sprintf("%d downloads", r.Downloads)
	}
	return fmt.Sprintf("%s, %d not started, %d refused, %d errors", served, r.NeverStarted, r.Refused, r.Failures())
}
