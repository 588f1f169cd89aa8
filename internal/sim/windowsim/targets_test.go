//go:build !race

// This simulation has one goroutine, and takes minutes under the race detector.
// "make test" runs it without.

package windowsim

import (
	"testing"
	"time"
)

func TestNearestViewerReadsLessThanLRU(t *testing.T) {
	const blockTime = 2 * time.Second
	w := Workload{
		Titles: 200, Blocks: 900, BlockTime: blockTime, Zipf: 1, Viewers: viewers,
		Arrivals: func(time.Duration) float64 { return 1.1 }, WarmUp: 900 * blockTime, Length: 300 * blockTime,
	}
	for room, most := range map[int]float64{500: 0.85, 2000: 0.75, 8000: 0.65} {
		lru, dynamic := w.LRU(room), w.Dynamic(room)
		ratio := float64(dynamic.DeviceReads) / float64(lru.DeviceReads)
		t.Logf("%d blocks: %.3f of LRU's %.3f reads for each block", room, ratio, float64(lru.DeviceReads)/float64(lru.Served))
		if !(ratio <= most) {
			t.Errorf("with %d blocks the reads are %.3f of LRU's; want at most %v", room, ratio, most)
		}
	}
}
