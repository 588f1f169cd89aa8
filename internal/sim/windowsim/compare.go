package windowsim

import (
	"fmt"
	"io"
	"math"
	"sync"
	"text/tabwriter"
	"time"
)

// LRU plays the workload with RAM for a number of blocks, which go by recency.
func (w Workload) LRU(room int) Result { return w.run("lru", newLRU(room), room) }

// Dynamic plays it with the server's own windows.
func (w Workload) Dynamic(room int) Result {
	return w.run("dynamic", newDynamic(room, w.BlockTime, w.Viewers), room)
}

// Fixed plays it with windows that are all a number of blocks long.
func (w Workload) Fixed(room, length int) Result {
	// Such a window cannot be taken away, so no RAM is held in reserve.
	name := fmt.Sprintf("fixed %v", time.Duration(length)*w.BlockTime)
	return w.run(name, newFixed(room, length, w.Blocks), 10*room)
}

// Compare plays it with LRU, with fixed windows of doubling lengths, and last
// with dynamic windows.
func (w Workload) Compare(room int) []Result {
	policies := []func() Result{func() Result { return w.LRU(room) }}
	for length := 2; length <= min(room/2, w.Blocks); length *= 2 {
		policies = append(policies, func() Result { return w.Fixed(room, length) })
	}
	policies = append(policies, func() Result { return w.Dynamic(room) })

	results := make([]Result, len(policies))
	var all sync.WaitGroup
	for i, play := range policies {
		all.Go(func() { results[i] = play() })
	}
	all.Wait()
	return results
}

// EveningPeak returns arrivals over a day that starts at midnight: a fifth of
// the peak at most hours, and the peak at nine in the evening.
func EveningPeak(peak float64) func(time.Duration) float64 {
	return func(at time.Duration) float64 {
		hours := math.Remainder(at.Hours()-21, 24)
		return peak * (0.2 + 0.8*math.Exp(-hours*hours/8))
	}
}

// WriteTable prints results for people.
func WriteTable(w io.Writer, results []Result) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "policy\tviewers\tturned away\tdevice reads\tfor each block\tblocks short\t")
	for _, r := range results {
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%.3f\t%d\t\n",
			r.Policy, r.Viewers, r.TurnedAway, r.DeviceReads, float64(r.DeviceReads)/float64(max(r.Served, 1)), r.Short)
	}
	return table.Flush()
}
