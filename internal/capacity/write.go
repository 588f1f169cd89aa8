package capacity

import (
	"fmt"
	"io"
	"text/tabwriter"
)

// Write prints the answer for people.
func (a Answer) Write(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintf(table, "Each disk holds %.4g TB, reads %.0f MB/s and seeks in %.2f ms.\n\n",
		float64(a.Disk.Size)/1e12, a.Disk.Bandwidth/1e6, a.Disk.Seek*1e3)
	row := func(name, format string, value func(Design) any) {
		fmt.Fprint(table, name)
		for _, d := range a.Designs {
			fmt.Fprintf(table, "\t"+format, value(d))
		}
		fmt.Fprintln(table)
	}
	row("cache.layout", "%s", func(d Design) any { return d.Layout })
	row("disks", "%d", func(d Design) any { return d.Disks })
	row("limited by", "%s", func(d Design) any { return d.LimitedBy })
	row("stripe width", "%d", func(d Design) any { return d.StripeWidth })
	row("extra copies", "%d", func(d Design) any { return d.ExtraCopies })
	row("streams for each disk", "%d", func(d Design) any { return d.Streams })
	row("sched.cycle", "%.0fs", func(d Design) any { return d.Cycle })
	row("RAM for the page cache", "%s", func(d Design) any { return binary(d.Memory) })
	row("start-up when idle", "%.2f s", func(d Design) any { return d.StartUp })
	row("start-up at worst", "%.2f s", func(d Design) any { return d.WorstStartUp })
	row("refused", "%.3f%%", func(d Design) any { return 100 * d.Refusal })
	if p := a.Paper; p != nil {
		fmt.Fprintf(table, "\nBy Chen and Tu's procedure, where one group of disks transfers at a time: two groups of %d,\n"+
			"reads of %d s, and windows of %.0f s in the rest of the memory.\n", p.Width, p.Blocks, p.Window)
	}
	return table.Flush()
}

func binary(bytes int64) string {
	if bytes < 1<<30 {
		return fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20))
	}
	return fmt.Sprintf("%.1f GiB", float64(bytes)/(1<<30))
}
