package archivetest

import (
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// The benchmarks' figures rest on this arithmetic.
func TestAnswersShareTheLinkAfterTheLatency(t *testing.T) {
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
