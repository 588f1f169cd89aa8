//go:build linux

package main

import (
	"context"
	"slices"
)

const herdSize = 50

// herd is the cold scene with a crowd, timed until the last of it is served.
//
// A herd that keeps its bytes copies 160 MB on the server's own cores. So that one
// shows that all get the same bytes, and the limit is held to one in which a single
// client keeps them.
func herd(ctx context.Context, s *stage) error {
	m, err := measureMisses(ctx, s, rush{keepers: 1, drainers: herdSize - 1}, rush{keepers: herdSize})
	if err != nil {
		return err
	}
	draining, keeping := m.rounds[0], m.rounds[1]
	s.report.heading("Herd: %d clients at once on one cold %.1f MB segment, the last to finish (the limit is %.0f ms)",
		herdSize, float64(m.segment.length)/1e6, m.limit())
	s.report.table(m.table(draining))
	s.report.heading("The same, if every client copies its bytes on these cores")
	s.report.table(m.table(keeping))

	s.report.atMost("herd time, to the limit", draining[originAt].milliseconds.median()/m.limit(), nearLimit)
	s.report.atMost("herd time with copying clients, to nginx's", timeRatio(keeping), 0.5)
	// If each block is fetched once, even the worst round costs the bucket what one viewer does.
	s.report.atMost("bucket bytes for the herd, to those for one client",
		slices.Max(slices.Concat(draining[originAt].megabytes, keeping[originAt].megabytes))/m.lone[originAt].megabytes.median(), 1)
	return nil
}
