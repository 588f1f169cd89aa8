//go:build linux

package main

import (
	"context"
	"slices"
)

const herdSize = 50

// herd is the cold scene with a crowd, timed until the last of it is served.
func herd(ctx context.Context, s *stage) error {
	m, err := measureMisses(ctx, s, herdSize)
	if err != nil {
		return err
	}
	s.report.heading("Herd: %d clients at once on one cold %.1f MB segment, the last to finish",
		herdSize, float64(m.segment.length)/1e6)
	s.report.table(m.table())
	s.report.atMost("herd time, to nginx's", m.timeRatio(), 0.5)
	// If each block is fetched once, even the worst round costs the bucket what one viewer does.
	s.report.atMost("bucket bytes for the herd, to those for one client",
		slices.Max(m.rounds[originAt].megabytes)/m.lone[originAt].megabytes.median(), 1)
	return nil
}
