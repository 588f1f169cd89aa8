//go:build linux

package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
)

// A report prints figures as they come, and remembers the targets missed.
type report struct {
	out    io.Writer
	missed []string
}

func (r *report) heading(format string, args ...any) {
	fmt.Fprintf(r.out, "\n%s\n", fmt.Sprintf(format, args...))
}

func (r *report) table(rows [][]string) {
	w := tabwriter.NewWriter(r.out, 0, 0, 3, ' ', tabwriter.AlignRight)
	for _, row := range rows {
		fmt.Fprintln(w, strings.Join(row, "\t")+"\t")
	}
	_ = w.Flush()
}

// atMost and atLeast hold one of the origin's figures to its target. NaN meets neither.
func (r *report) atMost(what string, got, target float64) {
	r.judge(what, got, "at most", target, got <= target)
}

func (r *report) atLeast(what string, got, target float64) {
	r.judge(what, got, "at least", target, got >= target)
}

func (r *report) judge(what string, got float64, bound string, target float64, met bool) {
	outcome := "met"
	if !met {
		outcome = "MISSED"
		r.missed = append(r.missed, what)
	}
	fmt.Fprintf(r.out, "   %s: %.2f; the target is %s %g: %s\n", what, got, bound, target, outcome)
}

func (r *report) note(format string, args ...any) {
	fmt.Fprintf(r.out, "   %s\n", fmt.Sprintf(format, args...))
}

// include prints a report that was written to a buffer, and takes on its misses.
func (r *report) include(text fmt.Stringer, missed []string) {
	fmt.Fprint(r.out, text)
	r.missed = append(r.missed, missed...)
}

func (r *report) verdict() error {
	if len(r.missed) > 0 {
		return fmt.Errorf("targets missed: %s", strings.Join(r.missed, "; "))
	}
	fmt.Fprintln(r.out, "\nNo target is missed.")
	return nil
}
