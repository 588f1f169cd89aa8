package windowsim

import (
	"testing"
	"time"

	"origin/internal/window/keep"
)

var viewers = keep.Settings{Patience: 6 * time.Second, Loss: 0.01}

func TestDynamicWindowsTurnAwayFewerThanAnyFixedSize(t *testing.T) {
	day := EveningPeak(1)
	w := Workload{
		Titles: 30, Blocks: 60, BlockTime: 12 * time.Second, Zipf: 1, Viewers: viewers, Streams: 25, Length: 2 * time.Hour,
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
