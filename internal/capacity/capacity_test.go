//go:build !race

// These simulate long scenes, each on one goroutine. The race detector would find
// nothing and take ten times as long, so make test runs them without it.

package capacity

import (
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"origin/internal/sched"
	"origin/internal/sim/cyclesim"
	"origin/internal/tier/place"
)

func question() Question {
	return Question{
		Viewers: 400, Titles: 40, Rates: []float64{500e3}, Length: time.Hour, Zipf: 0.8, Refusal: 0.01, Memory: 3 << 30,
		Disk: Disk{Size: 1e12, Bandwidth: 40e6, Seek: 0.012},
	}
}

func answer(t *testing.T, q Question) (replicate, stripe Design) {
	t.Helper()
	a, err := q.Answer()
	if err != nil || len(a.Designs) != 2 {
		t.Fatalf("got %+v and error %v", a, err)
	}
	for _, d := range a.Designs {
		if d.Refusal > q.Refusal || d.Memory > q.Memory {
			t.Errorf("%+v is not within what was asked", d)
		}
	}
	return a.Designs[0], a.Designs[1]
}

func TestADesignHasNoDiskToSpare(t *testing.T) {
	q := question()
	replicate, stripe := answer(t, q)
	if fewer := place.ErlangB(400, (stripe.Disks-1)*stripe.Streams); fewer <= q.Refusal {
		t.Errorf("%d disks would do: %+v", stripe.Disks-1, stripe)
	}
	if replicate.Disks != stripe.Disks || replicate.ExtraCopies == 0 || replicate.LimitedBy != "speed" {
		t.Errorf("got %+v; want copies to match the %d striped disks", replicate, stripe.Disks)
	}
}

func TestTheSchedulerCarriesWhatADesignPromises(t *testing.T) {
	_, d := answer(t, question())
	disk := cyclesim.Hardware{Bandwidth: 40e6, Seek: 12 * time.Millisecond}
	viewers := make([]cyclesim.Viewer, 2*d.Streams)
	for i := range viewers {
		viewers[i].Title = cyclesim.Constant(500e3, segment, 10*time.Minute)
	}
	_, smooth, _ := cyclesim.Run(cyclesim.Scene{
		Settings: sched.Settings{Policy: sched.Proportional, Cycle: time.Duration(d.Cycle) * time.Second},
		Spec:     sched.Spec{Bandwidth: disk.Bandwidth, Seek: disk.Seek},
		Hardware: disk.Steady(), Viewers: viewers, Length: time.Minute,
	}).Count()
	if smooth != d.Streams {
		t.Errorf("a disk carried %d streams; the design says %d", smooth, d.Streams)
	}
}

func TestMemoryBuysLongerCyclesAndFewerDisks(t *testing.T) {
	q := question()
	q.Titles, q.Disk.Seek = 10, 0.05
	_, short := answer(t, q)
	q.Memory *= 4
	if _, long := answer(t, q); long.Cycle <= short.Cycle || long.Disks >= short.Disks {
		t.Errorf("four times the memory turned %+v into %+v", short, long)
	}
}

func TestALargeCatalogueIsLimitedBySize(t *testing.T) {
	q := question()
	q.Viewers, q.Titles = 50, 5000
	if _, d := answer(t, q); d.Disks != 9 || d.LimitedBy != "size" {
		t.Errorf("got %+v for 9 TB of titles", d)
	}
}

// Equation 3 gives the idle time in a cycle, and equation 6 the most viewers.
func TestThePapersDesignSatisfiesItsOwnConstraints(t *testing.T) {
	q := question()
	p, n, b, r, s, memory := q.paper(), 400.0, 500e3, 40e6, 0.012, float64(q.Memory)
	idle := func(blocks float64) float64 { return blocks - s - n*blocks*b/(r*float64(p.Width)) }
	most := func(width float64) float64 { return memory * width * r / (width*b*r*s + memory*b) }
	if idle(float64(p.Blocks)) < 0 || idle(float64(p.Blocks-1)) >= 0 || most(float64(p.Width)) < n || most(float64(p.Width-1)) >= n {
		t.Errorf("%+v is not the least that will do", p)
	}
}

func TestImpossibleQuestionsAreExplained(t *testing.T) {
	for want, change := range map[string]func(*Question){
		"--viewers is 0; it must be from 1": func(q *Question) { q.Viewers = 0 },
		"--refusal is NaN":                  func(q *Question) { q.Refusal = math.NaN() },
		"need 2.2 GiB of RAM":               func(q *Question) { q.Memory = 1 << 30 },
		"on its 64 disks":                   func(q *Question) { q.Titles = 1_000_000 },
	} {
		q := question()
		change(&q)
		if _, err := q.Answer(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}

func TestMeasuringLeavesNothingBehind(t *testing.T) {
	var d Disk
	folder := t.TempDir()
	if err := d.Measure(t.Context(), folder, 16<<20); err != nil || d.Bandwidth <= 0 || d.Seek <= 0 {
		t.Errorf("got %+v and error %v", d, err)
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}
