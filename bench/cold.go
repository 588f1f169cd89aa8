//go:build linux

package main

import (
	"context"
	"time"
)

// cold measures how long one viewer waits for a segment that no cache holds.
func cold(ctx context.Context, s *stage) error {
	m, err := measureMisses(ctx, s, 1)
	if err != nil {
		return err
	}
	limit := bucketLatency + time.Duration(m.segment.length)*time.Second/bucketBandwidth
	s.report.heading("Cold: one %.1f MB segment from mid-title, bucket %v away at %d MB/s (the limit is %d ms)",
		float64(m.segment.length)/1e6, bucketLatency, bucketBandwidth/1_000_000, limit.Milliseconds())
	s.report.table(m.table())
	s.report.atMost("cold time, to nginx's", m.timeRatio(), 0.7)
	return nil
}
