package cyclesim

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"text/tabwriter"
	"time"

	"origin/internal/sched"
	"origin/internal/tier/place"
)

const (
	shelfTitles = 200
	shelfZipf   = 0.8
	shelfCopies = 50      // beyond each title's first
	shelfRate   = 537_500 // 4.3 Mb/s
	shelfChunk  = 6 * time.Second
)

// Layouts offers one disk more viewers than it can carry, and then a shelf of
// such disks in each layout. There are no windows, and no archive to turn to.
type Layouts struct {
	Disk   Hardware
	Disks  int
	Cycle  time.Duration
	Length time.Duration
	Seed   uint64
}

// LayoutRow is how one layout did.
type LayoutRow struct {
	Layout  string  `json:"layout"`
	Disks   int     `json:"disks"`
	Offered int     `json:"offered"`
	Carried int     `json:"carried"` // let in, and never stalled
	Stalled int     `json:"stalled"`
	Gain    float64 `json:"gain"`            // over one disk
	StartUp float64 `json:"median_start_up"` // in seconds
}

// Run returns rows for one disk, for replication and for striping. The viewers
// come during the first half, and keep no buffer of their own.
func (l Layouts) Run() ([]LayoutRow, error) {
	if err := (Comparison{Disk: l.Disk, Cycle: l.Cycle, Length: l.Length}).check(); err != nil {
		return nil, err
	}
	const mostViewers = 20_000
	if l.Disks < 2 || l.Disks > place.MaxDisks {
		return nil, fmt.Errorf("the number of disks is %d; it must be from 2 to %d", l.Disks, place.MaxDisks)
	} else if viewers := l.Disks * l.streams(); viewers > mostViewers {
		return nil, fmt.Errorf("these disks would carry %d viewers; at most %d can be simulated", viewers, mostViewers)
	}
	shelf := place.Placement{
		Disks:  slices.Repeat([]place.Disk{{Room: int64((shelfTitles+shelfCopies)/l.Disks + 2), Streams: l.streams()}}, l.Disks),
		Titles: place.Zipf(shelfTitles, 1, shelfZipf, float64(l.Disks*l.streams())),
	}.Plan(place.Goal{Budget: shelfCopies})
	stripe := place.NewStripe(slices.Repeat([]int64{1}, l.Disks))

	rows := []LayoutRow{
		l.play("one disk", 1, shelf.Titles, func(int, int) place.Set { return place.Only(0) }),
		l.play("replicate", l.Disks, shelf.Titles, func(title, _ int) place.Set { return shelf.Titles[title].On }),
		l.play("stripe", l.Disks, shelf.Titles, func(title, chunk int) place.Set { return place.Only(stripe.Disk(uint64(title), chunk)) }),
	}
	for i := range rows {
		rows[i].Gain = float64(rows[i].Carried) / float64(max(rows[0].Carried, 1))
	}
	return rows, nil
}

// streams returns about how many viewers one disk carries.
func (l Layouts) streams() int {
	return int(1/(shelfRate/l.Disk.Bandwidth+l.Disk.Seek.Seconds()/l.Cycle.Seconds())) + 1
}

func (l Layouts) play(layout string, disks int, titles []place.Title, on func(title, chunk int) place.Set) LayoutRow {
	random := rand.New(rand.NewPCG(l.Seed, 0))
	var sum float64
	upTo := make([]float64, len(titles))
	for m, t := range titles {
		sum += t.Load
		upTo[m] = sum
	}
	content := Constant(shelfRate, shelfChunk, l.Length+10*time.Minute)
	viewers := make([]Viewer, disks*l.streams()*11/10)
	for i := range viewers {
		title, _ := slices.BinarySearch(upTo, random.Float64()*sum)
		viewers[i] = Viewer{
			Title: content, Arrives: l.Length / 2 / time.Duration(len(viewers)) * time.Duration(i),
			On: func(chunk int) place.Set { return on(title, chunk) },
		}
	}
	result := Run(Scene{
		Settings: sched.Settings{Policy: sched.Proportional, Cycle: l.Cycle},
		Spec:     sched.Spec{Bandwidth: l.Disk.Bandwidth, Seek: l.Disk.Seek, Striped: layout == "stripe"},
		Hardware: l.Disk.Steady(), Viewers: viewers, Length: l.Length,
	})
	_, carried, stalled := result.Count()
	return LayoutRow{
		Layout: layout, Disks: disks, Offered: len(viewers), Carried: carried, Stalled: stalled,
		StartUp: result.MedianStartUp().Seconds(),
	}
}

// WriteLayouts prints rows for people.
func WriteLayouts(w io.Writer, rows []LayoutRow) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "layout\tdisks\toffered\tcarried\tstalled\tgain\tmedian start-up\t")
	for _, r := range rows {
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%d\t%.2f\t%.2f s\t\n", r.Layout, r.Disks, r.Offered, r.Carried, r.Stalled, r.Gain, r.StartUp)
	}
	return table.Flush()
}
