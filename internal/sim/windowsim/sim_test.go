package windowsim

import (
	"testing"
	"time"

	"origin/internal/window/keep"
)

var viewers = keep.Settings{Patience: 6 * time.Second, Loss: 0.01}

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

func TestDynamicWindowsTurnAwayFewerThanAnyFixedSize(t *testing.T) {
	day := EveningPeak(1)
	w := Workload{
		Titles: 30, Blocks: 60, BlockTime: 12 * time.Second, Zipf: 1, Viewers: viewers, Streams: 25, Length: 3 * time.Hour,
		Arrivals: func(at time.Duration) float64 { return day(at + 19*time.Hour) },
	}
	results := w.Compare(100)
	dynamic := results[len(results)-1]
	for _, r := range results[:len(results)-1] {
		if r.Viewers != dynamic.Viewers || r.TurnedAway <= dynamic.TurnedAway {
			t.Errorf("%+v does no worse than %+v", r, dynamic)
		}
	}
	if dynamic.Short > 0 {
		t.Errorf("%d blocks were served to viewers who had lost their window", dynamic.Short)
	}
}
