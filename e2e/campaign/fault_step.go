//go:build linux

package campaign

import (
	"errors"
	"fmt"
	"net/http"
	"time"
)

const (
	day  = 24 * time.Hour
	year = 365 * day
	// farthest keeps the clock well within 1885 to 2157, outside which Go has no monotonic reading.
	farthest = 40 * year
)

var errNoStep = errors.New("the origin's clock is not where the campaign has set it")

// stepFaults step the wall clock of the running origin. It stays where they leave
// it, as a step the other way would release whatever waits for the old time.
var stepFaults = []fault{
	{"clock stepped an hour back", stepClock(-time.Hour)},
	{"clock stepped an hour forward", stepClock(time.Hour)},
	{"clock stepped 9 days back", stepClock(-9 * day)},
	{"clock stepped 9 days forward", stepClock(9 * day)},
	{"clock stepped 20 years back", stepClock(-20 * year)},
	{"clock stepped 20 years forward", stepClock(20 * year)},
}

// stepClock strikes at a random moment of the origin's work on a new version.
func stepClock(by time.Duration) func(*step) {
	return func(s *step) {
		if (s.wall.offset() + by).Abs() > farthest {
			s.moveClock(-s.wall.offset())
		}
		s.hold()
		s.churn()
		sleep(s.ctx, between(s.rng, 0, s.length/2))
		s.moveClock(by)
		sleep(s.ctx, s.length/2)
	}
}

// moveClock steps the clock, and waits until a response's Date shows it.
func (r *rig) moveClock(by time.Duration) {
	r.wall.step(by)
	r.events.printf("  the clock is %v off", r.wall.offset())
	c := &http.Client{Transport: &http.Transport{DialContext: r.origin.dial, DisableKeepAlives: true}, Timeout: 10 * time.Second}
	r.eventually(errNoStep, func() error {
		req, err := http.NewRequestWithContext(r.ctx, http.MethodHead, "http://127.0.0.1/hls/"+r.library.titles[0].key+"/none", nil)
		if err != nil {
			return err
		}
		res, err := c.Do(req)
		if err != nil {
			return err
		}
		defer res.Body.Close()
		date, err := http.ParseTime(res.Header.Get("Date"))
		if want := time.Now().Add(r.wall.offset()); err == nil && date.Sub(want).Abs() > time.Minute {
			err = fmt.Errorf("it says %v at %v", date, want.UTC().Truncate(time.Second))
		}
		return err
	})
}
