package archivetest

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// The benchmarks' figures rest on this arithmetic.
func TestResponsesShareTheLinkAfterTheLatency(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var b Bucket
		b.Put("film.ts", make([]byte, 1_000_000))
		b.SetLatency(50 * time.Millisecond)
		b.SetBandwidth(100_000_000)
		get := func() {
			b.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/films/film.ts", nil))
		}

		for _, clients := range []int{1, 3} {
			b.ResetCounts()
			start := time.Now()
			var wg sync.WaitGroup
			for range clients {
				wg.Go(get)
			}
			wg.Wait()

			if got, want := time.Since(start), time.Duration(50+10*clients)*time.Millisecond; got != want {
				t.Errorf("%d clients took %v, want %v", clients, got, want)
			}
			if got, want := b.Counts(), (Counts{Reads: clients, Bytes: int64(clients) * 1_000_000}); got != want {
				t.Errorf("counts are %+v, want %+v", got, want)
			}
		}
	})
}

// timeReads returns how long some clients take to read film.ts, all at once.
func timeReads(b *Bucket, clients int) time.Duration {
	start := time.Now()
	var wg sync.WaitGroup
	for range clients {
		wg.Go(func() {
			b.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/films/film.ts", nil))
		})
	}
	wg.Wait()
	return time.Since(start).Round(time.Millisecond)
}

func TestConnectionsAreLimitedUntilTheLinkIs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var b Bucket
		b.Put("film.ts", make([]byte, 1_000_000))
		b.SetConnectionBandwidth(1_000_000)
		b.SetBandwidth(4_000_000)
		for clients, want := range map[int]time.Duration{1: time.Second, 3: time.Second, 8: 2 * time.Second} {
			if got := timeReads(&b, clients); (got - want).Abs() > catchUp {
				t.Errorf("%d clients took %v, want %v", clients, got, want)
			}
		}
	})
}

func TestIdleLinkSavesUpToItsBurst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var b Bucket
		b.Put("film.ts", make([]byte, 1_000_000))
		b.SetBandwidth(1_000_000)
		b.SetBurst(400_000)
		for _, c := range []struct{ idle, want time.Duration }{
			{0, 600 * time.Millisecond},
			{0, time.Second},
			{100 * time.Millisecond, 900 * time.Millisecond},
			{time.Hour, 600 * time.Millisecond},
		} {
			time.Sleep(c.idle)
			if got := timeReads(&b, 1); got != c.want {
				t.Errorf("after %v idle, a read took %v, want %v", c.idle, got, c.want)
			}
		}
	})
}

func TestLatencyIsDrawnFromItsRangeBySeed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const least, most = 30 * time.Millisecond, time.Second
		draw := func(seed uint64) (delays []time.Duration) {
			var b Bucket
			b.SetLatencyRange(least, most, seed)
			for range 100 {
				delays = append(delays, timeReads(&b, 1))
			}
			return delays
		}
		delays := draw(1)
		if low, high := slices.Min(delays), slices.Max(delays); low < least || high > most || high-low < most/2 {
			t.Errorf("the delays run from %v to %v", low, high)
		}
		if !slices.Equal(delays, draw(1)) || slices.Equal(delays, draw(2)) {
			t.Error("the seed does not decide the delays")
		}
	})
}
