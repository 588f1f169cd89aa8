package disksim

import (
	"flag"
	"math"
	"slices"
	"strings"
	"testing"

	"origin/internal/tier/place"
)

var arrivals = flag.Int("arrivals", 3_000_000, "for each simulation of the 20-disk example")

var fourDisks = Comparison{Disks: 4, Slots: 8, Streams: 10, Titles: 20, Zipf: 0.271, Load: 24, Copies: "12x2", Arrivals: 500_000, Seed: 1}

func TestTheFourDiskExample(t *testing.T) {
	rows, err := fourDisks.Run()
	if err != nil {
		t.Fatal(err)
	}
	erlang, srt, rrt, lbf, clb := rows[0].Blocking, rows[1].Blocking, rows[2].Blocking, rows[3].Blocking, rows[4].Blocking
	if math.Abs(srt/erlang-1) > 0.05 {
		t.Errorf("one random try refuses %.5f; the formula says %.5f", srt, erlang)
	}
	if !(srt > rrt && rrt > lbf && lbf > clb) || math.Abs(lbf/0.006-1) > 0.1 {
		t.Errorf("got %+v; want each routing better than the last, and LBF at about 0.6%%", rows)
	}
}

func TestThePlacementIsCloseToIdealBalance(t *testing.T) {
	empty := place.Placement{Disks: slices.Repeat([]place.Disk{{Room: 14, Streams: 30}}, 20), Titles: place.Zipf(200, 1, 0.271, 440)}
	copies, err := Comparison{Disks: 20, Slots: 14, Titles: 200, Copies: "3x4,22x3,25x2"}.copies(empty)
	if err != nil {
		t.Fatal(err)
	}
	placement := empty.Place(copies)
	ideal, ours := IdealBlocking(placement, LeastBusy, *arrivals, 1), Blocking(placement, LeastBusy, *arrivals, 1)
	if ours > 1.17*ideal {
		t.Errorf("the placement refuses %.2f times as many as ideal balance", ours/ideal)
	}
	if testing.Verbose() {
		greedy := Blocking(empty.Greedy(copies), LeastBusy, *arrivals, 1)
		t.Logf("ideal %.4f%%; greedy %.4f%% (%+.1f%%); with local search %.4f%% (%+.1f%%)",
			100*ideal, 100*greedy, 100*(greedy/ideal-1), 100*ours, 100*(ours/ideal-1))
	}
}

func TestBadFlagsAreExplained(t *testing.T) {
	for want, change := range map[string]func(*Comparison){
		"--disks is 65; it must be from 1 to 64": func(c *Comparison) { c.Disks = 65 },
		"--load is NaN":                          func(c *Comparison) { c.Load = math.NaN() },
		"33 titles do not fit in 32 slots":       func(c *Comparison) { c.Titles = 33 },
		`--copies has "12"`:                      func(c *Comparison) { c.Copies = "12" },
		"there are only 4 disks":                 func(c *Comparison) { c.Copies = "1x5" },
		"more than the 20 titles":                func(c *Comparison) { c.Copies = "10x1,11x1" },
		"needs 33 slots":                         func(c *Comparison) { c.Copies = "13x2" },
	} {
		c := fourDisks
		change(&c)
		if _, err := c.Run(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}
