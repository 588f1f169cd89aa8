package sched

import (
	"testing"
	"time"
)

// watched is a title that counts how often it is looked up under the scheduler's lock.
type watched struct {
	*flat
	sc     *Scheduler
	locked *int
}

func (c watched) Locate(n int) Place {
	if c.sc.mu.TryLock() {
		c.sc.mu.Unlock()
	} else {
		*c.locked++
	}
	return c.flat.Locate(n)
}

func TestNoWholeTitleIsLookedUpUnderTheLock(t *testing.T) {
	const chunks = 2000
	live(t, Spec{Bandwidth: 1.8 * chunkRate, Overlaps: true}, func(t *testing.T, sc *Scheduler, d *Device) {
		var locked int
		check := func(what string) {
			t.Helper()
			sc.mu.Lock()
			defer sc.mu.Unlock()
			if locked > chunks/4 {
				t.Errorf("%s looked up %d chunks under the lock", what, locked)
			}
			locked = 0
		}
		first := watched{&flat{title: 1, chunks: chunks, device: d}, sc, &locked}
		second := watched{&flat{title: 2, chunks: chunks, device: d}, sc, &locked}
		sc.planner.moment = time.Minute // so that the second viewer is held

		s, err := sc.Admit(t.Context(), Whole(first))
		if err != nil {
			t.Fatal(err)
		}
		check("admission")
		time.Sleep(4 * time.Second)
		check("renewal")
		sc.Begin(s, first, 100, Report{})
		sc.Request(s, first, 100, 101).Done()
		sc.End(s, first, 100, false)
		check("a seek")

		if _, err := sc.Admit(t.Context(), Whole(second)); err != nil {
			t.Fatal(err)
		}
		check("letting in a held viewer, once the first had lapsed")
		sc.Begin(s, first, 101, Report{})
		sc.End(s, first, 101, false)
		check("a return")
	})
}
