package disksim

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
	"text/tabwriter"

	"origin/internal/sim/limit"
	"origin/internal/tier/place"
)

// Comparison is a set of identical disks, with titles of one size.
type Comparison struct {
	Disks, Slots, Streams int // the last two are for each disk
	Titles                int
	Zipf, Load            float64
	// Copies is such as "3x4,22x3": four of each of the first three titles, three
	// of the next 22, and one of the rest. If it is "auto" the server chooses.
	Copies   string
	Arrivals int // for each simulated row
	Seed     uint64
}

// Row is the share of viewers refused, by one formula or simulation.
type Row struct {
	Name     string  `json:"name"`
	Blocking float64 `json:"blocking"`
	about    string
}

// Run returns the rows.
func (c Comparison) Run() ([]Row, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	empty := place.Placement{
		Disks:  slices.Repeat([]place.Disk{{Room: int64(c.Slots), Streams: c.Streams}}, c.Disks),
		Titles: place.Zipf(c.Titles, 1, c.Zipf, c.Load),
	}
	copies, err := c.copies(empty)
	if err != nil {
		return nil, err
	}
	placement := empty.Place(copies)
	for m, t := range placement.Titles {
		if t.On.Len() < copies[m] {
			return nil, fmt.Errorf("only %d disks have a slot left for title %d; give more --slots or fewer --copies", t.On.Len(), m+1)
		}
	}

	rows := []Row{
		{"erlang", place.ErlangB(c.Load/float64(c.Disks), c.Streams), "one random try, by formula"},
		{Name: "srt", about: "one random try"},
		{Name: "rrt", about: "random tries until a disk has room"},
		{Name: "lbf", about: "the least busy disk, as the server does"},
		{"clb", place.Bound(c.Disks, c.Streams, placement.Loads(copies)), "the same under ideal balance, by the fixed point"},
	}
	var simulations sync.WaitGroup
	for i, r := range []Routing{SingleTry, RepeatedTry, LeastBusy} {
		simulations.Go(func() { rows[1+i].Blocking = Blocking(placement, r, c.Arrivals, c.Seed) })
	}
	simulations.Wait()
	return rows, nil
}

func (c Comparison) check() error {
	err := errors.Join(
		limit.Within("--disks", c.Disks, 1, place.MaxDisks),
		limit.Within("--slots", c.Slots, 1, 100_000),
		limit.Within("--streams", c.Streams, 1, 5000),
		limit.Within("--titles", c.Titles, 1, 100_000),
		limit.Within("--zipf", c.Zipf, 0, 5),
		limit.Within("--load", c.Load, 0.001, 1_000_000),
		limit.Within("--arrivals", c.Arrivals, 1000, 1e9),
	)
	if err == nil && c.Titles > c.Disks*c.Slots {
		err = fmt.Errorf("%d titles do not fit in %d slots; give more --slots", c.Titles, c.Disks*c.Slots)
	}
	return err
}

func (c Comparison) copies(s place.Placement) ([]int, error) {
	spare := c.Disks*c.Slots - c.Titles
	if c.Copies == "auto" {
		return s.Copies(place.Goal{Budget: int64(spare)}), nil
	}
	var copies []int
	for term := range strings.FieldsFuncSeq(c.Copies, func(r rune) bool { return r == ',' }) {
		before, after, _ := strings.Cut(strings.TrimSpace(term), "x")
		titles, err1 := strconv.Atoi(before)
		each, err2 := strconv.Atoi(after)
		switch {
		case err1 != nil || err2 != nil || titles < 1 || each < 1:
			return nil, fmt.Errorf("--copies has %q; write titles x copies, such as 3x4,22x3, or auto", term)
		case each > c.Disks:
			return nil, fmt.Errorf("--copies asks for %d copies of a title; there are only %d disks", each, c.Disks)
		case titles > c.Titles-len(copies):
			return nil, fmt.Errorf("--copies names more than the %d titles", c.Titles)
		}
		copies, spare = append(copies, slices.Repeat([]int{each}, titles)...), spare-titles*(each-1)
	}
	if spare < 0 {
		return nil, fmt.Errorf("--copies needs %d slots; the disks have %d", c.Disks*c.Slots-spare, c.Disks*c.Slots)
	}
	return append(copies, slices.Repeat([]int{1}, c.Titles-len(copies))...), nil
}

// WriteTable prints rows for people.
func WriteTable(w io.Writer, rows []Row) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "name\trefused\t")
	for _, r := range rows {
		fmt.Fprintf(table, "%s\t%.4f%%\t%s\n", r.Name, 100*r.Blocking, r.about)
	}
	return table.Flush()
}
