package node_test

import (
	"net/http"
	"testing"
	"time"

	"origin/internal/config"
)

func TestSmoothingBeginsOnceAPlayerHasTimeInHand(t *testing.T) {
	t.Parallel()
	o, _ := onBucket(t, map[string][]byte{"film.ts": film(1)}, func(c *config.Config) { c.Sched.Smoothing = 3 })
	p := o.Play("film.ts")
	var got []byte
	for n := range 4 {
		start := time.Now()
		got = append(got, p.Segment(n).Want(t, http.StatusPartialContent).Body...)
		// Only this bound holds however busy the machine is. At 3 times its bitrate a
		// segment takes 2 s, less its first burst.
		if took := time.Since(start); n == 3 && took < 1500*time.Millisecond {
			t.Errorf("with 18 s sent, a segment came in %v", took)
		}
	}
	wantStream(t, got, packaged(t, film(1))[:len(got)])
}
