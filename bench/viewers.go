//go:build linux

package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strconv"
	"time"

	"origin/internal/load"
)

// viewersCrowd stays until the last to arrive has played more than one buffer.
var viewersCrowd = crowd{viewers: 5000, interval: 8 * time.Millisecond, duration: 80 * time.Second}

const viewersTitles = 50

// viewers measures what each of a large crowd costs one node. The film is thin,
// so that loopback and the viewers' own reading leave the server a core.
func viewers(ctx context.Context, s *stage) error {
	c := viewersCrowd.scaled(s.scale)
	thin, err := encodeFilm(ctx, filepath.Join(s.dir, "thin.ts"), "160x90", "100k", "32k")
	if err != nil {
		return err
	}
	keys, err := s.uploadFile(thin.path, viewersTitles)
	if err != nil {
		return err
	}
	srv, err := s.startServer(ctx, "origin", s.startOrigin, site{core: anyCore, keys: keys})
	if err != nil {
		return err
	}
	idle, err := srv.process.cpu()
	if err != nil {
		return err
	}

	// The most that is seen may be less than the windows' peak, which counts against the origin.
	var windows float64
	c.eachSecond = func(load.Report) { windows = max(windows, windowBytes(ctx, srv)) }
	sh, err := s.show(ctx, c, srv, mpegTS.paths(keys), mpegTS.verify)
	if err != nil {
		return err
	}
	peak, err := srv.process.peakResident()
	if err != nil {
		return err
	}
	busy, err := srv.process.cpu()
	if err != nil {
		return err
	}

	s.report.heading("Viewers: %d, one each %v, for %v, on %d cold titles; %v", c.viewers, c.interval, c.duration, len(keys), thin)
	s.report.showings([]showing{sh})
	s.report.note("peak memory was %.0f MB, with %.0f MB of windows; the origin used %.2f of a core",
		float64(peak)/1e6, windows/1e6, (busy-idle).Seconds()/float64(sh.Elapsed))
	if s.fullSize() {
		s.report.atLeast("viewers with no stall", float64(sh.Smooth), float64(c.viewers))
		s.report.atMost("kB of memory for each viewer, beyond the windows", (float64(peak)-windows)/1e3/float64(c.viewers), 100)
		s.report.atMost("viewers' failed requests", float64(sh.Failures()), 0)
	}
	return nil
}

// windowBytes returns the RAM that holds an origin's blocks, or 0 if it does not say.
func windowBytes(ctx context.Context, origin *server) float64 {
	metrics, _ := get(ctx, fmt.Sprintf("http://%s/metrics", origin.admin))
	n, _ := strconv.ParseFloat(find(string(metrics), `\norigin_window_used_bytes (\S+)`), 64)
	return n
}
