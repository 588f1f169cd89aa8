package cachesim

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"origin/internal/tier/policy"
)

// Report is the results of a Sweep, to be shown.
type Report struct {
	Demand  *Demand
	Sized   bool // if not, each title is one byte, and amounts are shown as counts
	Results []Result
}

// WriteTable writes the results for a person to read.
func (r Report) WriteTable(w io.Writer) error {
	lru := map[int64]Result{}
	for _, result := range r.Results {
		if result.Policy == policy.LRU {
			lru[result.Capacity] = result
		}
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, r.subject())
	for i, result := range r.Results {
		if i == 0 || result.Capacity != r.Results[i-1].Capacity {
			fmt.Fprintf(table, "\nCapacity %s (%.3g%% of all titles)\n",
				r.amount(result.Capacity), 100*float64(result.Capacity)/float64(r.Demand.bytes))
			fmt.Fprintln(table, "policy\thit rate\tmissed\tarchive\tof LRU's\twritten\tof LRU's\t")
		}
		base := lru[result.Capacity]
		fmt.Fprintf(table, "%s\t%.1f%%\t%s\t%s\t%s\t%s\t%s\t\n", result.Policy,
			100-100*float64(result.MissedBytes)/float64(result.RequestedBytes), r.amount(result.MissedBytes),
			r.amount(result.ArchiveBytes), ratio(result.ArchiveBytes, base.ArchiveBytes),
			r.amount(result.WrittenBytes), ratio(result.WrittenBytes, base.WrittenBytes))
	}
	return table.Flush()
}

func (r Report) subject() string {
	text := fmt.Sprintf("%s viewings of %s titles",
		humanize.Comma(int64(len(r.Demand.viewings))), humanize.Comma(int64(len(r.Demand.titles))))
	if !r.Sized {
		return text + ", each counted as 1"
	}
	return text + ", " + r.amount(r.Demand.bytes) + " in all"
}

func (r Report) amount(bytes int64) string {
	if !r.Sized || bytes < 1000 {
		return humanize.Comma(bytes)
	}
	value, prefix := humanize.ComputeSI(float64(bytes))
	return fmt.Sprintf("%.4g %sB", value, prefix)
}

func ratio(n, base int64) string {
	if base == 0 {
		return "-"
	}
	return fmt.Sprintf("%.3f", float64(n)/float64(base))
}
