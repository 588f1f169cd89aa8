//go:build linux

package main

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestLongestStandstill(t *testing.T) {
	for _, c := range []struct{ from, to, want time.Duration }{{0, 0, 1}, {0, 100, 60}, {10, 30, 21}, {40, 100, 20}} {
		synctest.Test(t, func(t *testing.T) {
			began := time.Now()
			progress := func() (float64, error) {
				at := time.Since(began) / time.Second
				return float64(min(at, c.from) + max(at-c.to, 0)), nil
			}
			got, err := longestStandstill(progress, time.Second, func() error {
				time.Sleep(time.Minute + time.Millisecond)
				return nil
			})
			if err != nil || got/time.Second != c.want {
				t.Errorf("jobs that starve from %d s to %d s stand still for %v: %v", c.from, c.to, got, err)
			}
		})
	}
}
