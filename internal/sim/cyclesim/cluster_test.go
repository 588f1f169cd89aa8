//go:build !race

// These simulate long scenes, each on one goroutine. The race detector would find
// nothing and take ten times as long, so make test runs them without it.

package cyclesim

import (
	"flag"
	"testing"
	"time"

	"origin/internal/sched"
)

var nodes = flag.Int("nodes", 4, "the size of the simulated cluster")

// overloadNodes offers each node twice the viewers that its link can feed.
func overloadNodes(nodes int, buffer time.Duration) Result {
	scene := Scene{
		Settings: sched.Settings{Policy: sched.Proportional, Cycle: 6 * time.Second},
		Spec:     sched.Spec{Kind: "archive", Bandwidth: 25e6, Overlaps: true},
		Hardware: Hardware{Bandwidth: 25e6, Seek: 20 * time.Millisecond, Link: true}.Steady(),
		Length:   90 * time.Second,
	}
	film := Constant(537e3, 6*time.Second, 2*time.Minute)
	for i := range 92 * nodes {
		scene.Viewers = append(scene.Viewers, Viewer{Title: film, Buffer: buffer, Arrives: time.Duration(i) * 250 * time.Millisecond / time.Duration(nodes)})
	}
	return RunCluster(scene, nodes)
}

func TestNodesAddCapacityInProportionAndStallNoOne(t *testing.T) {
	t.Parallel()
	_, alone, _ := overloadNodes(1, 30*time.Second).Count()
	for _, buffer := range []time.Duration{30 * time.Second, 0} {
		_, smooth, stalled := overloadNodes(*nodes, buffer).Count()
		t.Logf("with a buffer of %v, %d nodes carry %d viewers and one %d", buffer, *nodes, smooth, alone)
		if stalled > 0 || float64(smooth) < 0.875*float64(*nodes*alone) {
			t.Errorf("that is too few, or %d stalled", stalled)
		}
	}
}
