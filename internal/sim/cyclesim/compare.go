package cyclesim

import (
	"fmt"
	"io"
	"math/rand/v2"
	"text/tabwriter"
	"time"

	"origin/internal/sched"
)

// Mixes are the kinds of stream that a comparison can draw from.
var Mixes = map[string][]sched.Kind{
	// The paper's: 180,000 B/s in GOPs of 10 frames, as PAL and as NTSC.
	"paper": {
		{BlockBytes: 72_000, BlockTime: 400 * time.Millisecond},
		{BlockBytes: 60_000, BlockTime: time.Second / 3},
	},
	// Broadcast captures beside streaming encodes: 6, 4.3, 3 and 1.5 Mb/s.
	"mixed": {
		{BlockBytes: 750_000, BlockTime: time.Second},
		{BlockBytes: 1_075_000, BlockTime: 2 * time.Second},
		{BlockBytes: 750_000, BlockTime: 2 * time.Second},
		{BlockBytes: 562_500, BlockTime: 3 * time.Second},
	},
}

// Comparison offers a disk more viewers than it can carry, under each policy.
type Comparison struct {
	Disk   Hardware
	Kinds  []sched.Kind
	Cycle  time.Duration
	Length time.Duration
	Seed   uint64
}

// Row is how one policy did.
type Row struct {
	Policy sched.Policy `json:"policy"`
	// Formula is what the paper says the disk is sure to carry, with no seeks.
	Formula int `json:"formula"`
	Offered int `json:"offered"`
	Carried int `json:"carried"` // let in, and never stalled
	Stalled int `json:"stalled"`
	// The times are in seconds. SmallestCycle is the least that satisfies the
	// continuity inequality for those let in, and Cycle what the turns took.
	SmallestCycle float64 `json:"smallest_cycle"`
	Cycle         float64 `json:"cycle"`
	StartUp       float64 `json:"median_start_up"`
}

// Run returns a row for proportional service and one for round robin. The
// viewers come during the first half, and keep no buffer of their own.
func (c Comparison) Run() ([]Row, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(c.Seed, 0))
	var meanRate float64
	var titles []*Title
	for _, k := range c.Kinds {
		rate := k.BlockBytes / k.BlockTime.Seconds()
		meanRate += rate / float64(len(c.Kinds))
		titles = append(titles, Constant(rate, k.BlockTime, c.Length+time.Minute))
	}
	viewers := make([]Viewer, int(1.2*c.Disk.Bandwidth/meanRate)+1)
	for i := range viewers {
		viewers[i] = Viewer{Title: titles[random.IntN(len(titles))], Arrives: c.Length / 2 / time.Duration(len(viewers)) * time.Duration(i)}
	}

	var rows []Row
	for _, policy := range []sched.Policy{sched.Proportional, sched.RoundRobin} {
		result := Run(Scene{
			Settings: sched.Settings{Policy: policy, Cycle: c.Cycle},
			Spec:     sched.Spec{Bandwidth: c.Disk.Bandwidth, Seek: c.Disk.Seek},
			Hardware: c.Disk.Steady(), Viewers: viewers, Length: c.Length,
		})
		var admitted []sched.Kind
		for i, v := range viewers {
			if !result.Viewers[i].Refused {
				admitted = append(admitted, sched.Kind{BlockBytes: float64(v.Title.Sizes[0]), BlockTime: v.Title.BlockTime})
			}
		}
		smallest, _ := policy.SmallestCycle(c.Disk.Bandwidth, c.Disk.Seek, admitted)
		_, carried, stalled := result.Count()
		rows = append(rows, Row{
			Policy: policy, Formula: policy.WorstCase(c.Disk.Bandwidth, c.Kinds...),
			Offered: len(viewers), Carried: carried, Stalled: stalled,
			SmallestCycle: smallest.Seconds(), Cycle: result.LongestCycle.Seconds(), StartUp: result.MedianStartUp().Seconds(),
		})
	}
	return rows, nil
}

func (c Comparison) check() error {
	switch {
	case c.Disk.Bandwidth < 1e6 || c.Disk.Bandwidth > 5e9:
		return fmt.Errorf("the bandwidth is %.0f B/s; it must be from 1MB/s to 5GB/s", c.Disk.Bandwidth)
	case c.Disk.Seek <= 0 || c.Disk.Seek > time.Second:
		return fmt.Errorf("the seek time is %v; it must be over 0 and at most 1s", c.Disk.Seek)
	case c.Cycle < 2*time.Second || c.Cycle > 30*time.Second:
		return fmt.Errorf("the cycle is %v; it must be from 2s to 30s", c.Cycle)
	case c.Length < 4*c.Cycle || c.Length > time.Hour:
		return fmt.Errorf("the length is %v; it must be from four cycles to 1h", c.Length)
	}
	return nil
}

// WriteTable prints rows for people.
func WriteTable(w io.Writer, rows []Row) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "policy\tformula\toffered\tcarried\tstalled\tsmallest cycle\tcycle\tmedian start-up\t")
	for _, r := range rows {
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%d\t%.2f s\t%.2f s\t%.2f s\t\n",
			r.Policy, r.Formula, r.Offered, r.Carried, r.Stalled, r.SmallestCycle, r.Cycle, r.StartUp)
	}
	return table.Flush()
}
