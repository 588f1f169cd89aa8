// Package load plays HLS titles with a crowd of real-time viewers, and reports
// what they saw: how long they waited, and whether they stalled.
//
// A viewer decodes nothing. It fetches as hls.js does, and its playback is the
// arithmetic of segment durations against the clock.
package load

import (
	"context"
	"sync"
	"time"

	"origin/internal/clock"
)

// Run lets the crowd watch until the duration is over, every viewer has left,
// or ctx ends. It reports in all three cases, and fails only on bad options.
func Run(ctx context.Context, o Options) (Report, error) {
	if err := o.validate(); err != nil {
		return Report{}, err
	}
	// Not a deadline, which a dialer could report as a timeout before the
	// viewer can tell that the run is over.
	watching, stop := context.WithCancel(ctx)
	defer stop()
	defer time.AfterFunc(o.Duration, stop).Stop()

	c := &crowd{options: o, began: time.Now(), failures: make(map[string]Failure)}
	gone := make(chan struct{})
	go func() {
		defer close(gone)
		c.watch(watching)
	}()

	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			if o.Progress != nil {
				o.Progress(c.report())
			}
		case <-gone:
			r := c.report()
			r.Interrupted = ctx.Err() != nil
			return r, nil
		}
	}
}

// watch brings the viewers in on time, and returns when the last has left.
func (c *crowd) watch(ctx context.Context) {
	var viewers sync.WaitGroup
	defer viewers.Wait()
	for i := range c.options.Viewers {
		arrival := c.began.Add(time.Duration(i) * c.options.Interval)
		if clock.Sleep(ctx, time.Until(arrival)) != nil {
			return
		}
		v := c.arrive(i)
		viewers.Go(func() { v.watch(ctx) })
	}
}
