//go:build !race

// These simulate long scenes, each on one goroutine. The race detector would find
// nothing and take ten times as long, so make test runs them without it.

package cyclesim

import (
	"testing"
	"time"

	"origin/internal/sched"
	"origin/internal/tier/place"
)

var spinning = Hardware{Bandwidth: 40e6, Seek: 12 * time.Millisecond}

func TestEightDisksCarrySevenTimesTheStreamsOfOne(t *testing.T) {
	rows, err := Layouts{Disk: spinning, Disks: 8, Cycle: 6 * time.Second, Length: 100 * time.Second, Seed: 1}.Run()
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range rows[1:] {
		if r.Gain < 7 || r.Stalled > 0 {
			t.Errorf("got %+v, against %d on one disk", r, rows[0].Carried)
		}
	}
}

// Two herds that begin on one disk, a whole round apart, would go round together.
// The disks have room for both, but not at the same moment.
func TestNewcomersOnAStripeStartOutOfPhaseWithACrowd(t *testing.T) {
	const disks, herd = 4, 140
	title := Constant(shelfRate, shelfChunk, 10*time.Minute)
	viewers := make([]Viewer, 2*herd)
	for i := range viewers {
		viewers[i] = Viewer{
			Title: title, Arrives: time.Duration(i/herd)*disks*shelfChunk + time.Duration(i%herd)*60*time.Millisecond,
			On: func(chunk int) place.Set { return place.Only(chunk % disks) },
		}
	}
	spec := sched.Spec{Bandwidth: spinning.Bandwidth, Seek: spinning.Seek, Striped: true}
	r := Run(scene(proportional, spec, spinning.Steady(), viewers, 2*time.Minute))
	wantSmooth(t, r, herd+20)
	for i, v := range r.Viewers {
		if v.StartUp > 8*time.Second {
			t.Fatalf("viewer %d took %v to start", i, v.StartUp)
		}
	}
}
