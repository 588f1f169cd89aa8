package sched

import (
	"sync"
	"testing"
	"time"
)

func TestAChangedBandwidthIsTheCeilingAtOnce(t *testing.T) {
	live(t, Spec{Guess: 125e6, Overlaps: true}, func(t *testing.T, sc *Scheduler, d *Device) {
		const readers = 20
		for _, c := range [][2]float64{{0, 10e6}, {1e4, 10e6}, {50e6, 2e6}, {1e4, 0}} {
			before, after := c[0], c[1]
			sc.SetBandwidth(d, before)
			// Under a low bandwidth, this takes up the device for minutes.
			granted := sc.RequestBackground(d, chunkBytes)
			if err := granted.Wait(t.Context()); err != nil {
				t.Fatal(err)
			}
			sc.SetBandwidth(d, after)

			start := time.Now()
			var wg sync.WaitGroup
			for range readers {
				wg.Go(func() { readChunk(t, sc, &flat{chunks: 1, device: d}) })
			}
			wg.Wait()
			granted.Done()
			rate := readers * chunkBytes / time.Since(start).Seconds()
			if after == 0 && rate < 100e6 || after > 0 && (rate < 0.9*after || rate > 1.1*after) {
				t.Errorf("after a change from %g to %g B/s, readers got %.0f", before, after, rate)
			}
		}
	})
}
