//go:build linux

package main

import "context"

// cold measures how long one viewer waits for a segment that no cache holds.
func cold(ctx context.Context, s *stage) error {
	m, err := measureMisses(ctx, s, rush{keepers: 1})
	if err != nil {
		return err
	}
	rounds := m.rounds[0]
	s.report.heading("Cold: one %.1f MB segment from mid-title, bucket %v away at %d MB/s (the limit is %.0f ms)",
		float64(m.segment.length)/1e6, bucketLatency, bucketBandwidth/1_000_000, m.limit())
	s.report.table(m.table(rounds))
	s.report.atMost("cold time, to the limit", rounds[originAt].milliseconds.median()/m.limit(), nearLimit)
	s.report.atMost("cold time, to nginx's", timeRatio(rounds), 0.7)
	return nil
}
