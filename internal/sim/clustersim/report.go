package clustersim

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
)

// WriteTable prints a report for people.
func (r Report) WriteTable(w io.Writer) error {
	var text strings.Builder
	c := r.of
	fmt.Fprintf(&text, "Each server can feed %d viewers, and the audience is %.4g%% of what all can feed.\n", c.Slots, 100*c.Load)
	fmt.Fprintf(&text, "It arrives over %v, for %d titles (Zipf %v) of %d runs of %v.\n", c.arrivalTime(), c.Titles, c.Zipf, c.Chunks, c.ChunkTime)
	if c.Herded > 0 {
		fmt.Fprintf(&text, "%.4g%% of it comes in %d herds, which grow with the cluster. Each starts one title within %v.\n",
			100*c.Herded, c.Herds, c.ChunkTime)
	}
	fmt.Fprintln(&text, "Times are in seconds. Start-up is the mean wait for a slot and the time to fill the buffer.")

	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
	for i, row := range r.Rows {
		if i == 0 || row.Stagger != r.Rows[i-1].Stagger {
			fmt.Fprintf(table, "\n%s\n", c.heading(row))
			fmt.Fprintln(table, "servers\tviewers\tmean delay\tworst delay\tbuffer, runs\tmean wait\tno slot\tstart-up\t")
		}
		fmt.Fprintf(table, "%d\t%d\t%.2f\t%.2f\t%d\t%.1f\t%.0f%%\t%.1f\t\n", row.Servers, row.Viewers,
			row.MeanDelay, row.WorstDelay, row.Buffer, row.MeanWait, 100*float64(row.NoSlot)/float64(row.Viewers), row.StartUp)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintln(&text, "\nSlots keep viewers apart only if all go round the servers in one order. With hashing, each title")
	fmt.Fprintln(&text, "has its own order and servers own unequal shares. A second owner for hot titles is not modelled.")

	fmt.Fprintf(&text, "\nSlots that a newcomer waits on average, with %d of %d taken\n", r.Wait.Taken, r.Wait.Slots)
	fmt.Fprintf(&text, "%8.2f  by the formula\n", r.Wait.Formula)
	fmt.Fprintf(&text, "%8.2f  simulated, with the taken slots at random as the formula assumes\n", r.Wait.Scattered)
	fmt.Fprintf(&text, "%8.2f  simulated, as viewers come and go and the taken slots bunch\n", r.Wait.Settled)
	_, err := io.WriteString(w, text.String())
	return err
}

func (c Comparison) heading(r Row) string {
	heading := map[Placement]string{RoundRobin: "Round-robin, ", Hashed: "Hashed, "}[r.Placement]
	switch r.Stagger {
	case Off:
		heading += "not staggered"
	case Bounded:
		heading += fmt.Sprintf("staggered by up to %v", c.Patience)
	case Unbounded:
		heading += "staggered without limit"
	}
	switch {
	case r.Placement == RoundRobin && r.Stagger == Unbounded:
		heading += " (the paper's design)"
	case r.Placement == Hashed && r.Stagger == Bounded:
		heading += " (the server's design, with one owner for each run)"
	}
	return heading
}
