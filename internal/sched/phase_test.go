package sched

import (
	"testing"
	"time"

	"origin/internal/clock/clocktest"
)

func TestACrowdStaysInTheWayWhenTheClockIsStepped(t *testing.T) {
	for _, step := range []time.Duration{-time.Hour, time.Hour} {
		var table timetable
		now := time.Now()
		table.add(now, 4*time.Second)
		if start, ok := table.gap(clocktest.Stepped(t, now, step)); !ok || start.Sub(now) != 3*time.Second {
			t.Errorf("after a step of %v, a newcomer waits %v (%v), want 3s", step, start.Sub(now), ok)
		}
	}
}
