//go:build linux

package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"origin/internal/load"
)

// contenders are the servers that a crowd is let loose on. The first two are
// the origin, told the bandwidth of its link and left to learn it.
var contenders = []string{"set", "auto", "nginx", "Varnish", "ATS"}

func (o options) includes(contender string) bool {
	return o.only == "" || slices.Contains(strings.Split(o.only, ","), contender)
}

const viewerBuffer = 30 * time.Second

// A crowd is what the overload and premiere scenes have in common: viewers in
// real time, on a server whose link to the bucket is too slow for them all.
type crowd struct {
	viewers  int
	interval time.Duration
	duration time.Duration
	link     int64 // bytes a second, or 0 for no limit

	eachSecond func(load.Report) // may be nil
}

func (c crowd) scaled(by float64) crowd {
	c.viewers = int(math.Ceil(float64(c.viewers) * by))
	c.duration = time.Duration(float64(c.duration) * by)
	return c
}

// reach is how far into a title the first viewer can fetch. A shorter title
// would take load off the link before the scene is over.
func (c crowd) reach() time.Duration { return c.duration + viewerBuffer + segmentDuration }

func (c crowd) String() string {
	return fmt.Sprintf("%d viewers, one each %v, for %v; a link of %d MB/s", c.viewers, c.interval, c.duration, c.link/1e6)
}

// A showing is what came of a crowd on one server.
type showing struct {
	load.Report

	name        string
	bucketBytes int64
}

// show lets the crowd watch the playlists at some paths of a server.
func (s *stage) show(ctx context.Context, c crowd, srv *server, paths []string, verify func(load.Piece) error) (showing, error) {
	o := load.Options{Viewers: c.viewers, Interval: c.interval, Duration: c.duration, Buffer: viewerBuffer, Verify: verify, Progress: c.eachSecond}
	for _, path := range paths {
		o.URLs = append(o.URLs, "http://"+srv.site.addr+path)
	}
	s.bucket.ResetCounts()
	s.bucket.SetBandwidth(c.link)
	defer s.bucket.SetBandwidth(0)

	report, err := load.Run(ctx, o)
	if err != nil {
		return showing{}, err
	}
	return showing{Report: report, name: srv.name, bucketBytes: s.bucket.Counts().Bytes}, ctx.Err()
}

// withOrigins calls f with the origin as each of its contenders, one at a time.
// Each knows the keys, and has nothing cached.
func (s *stage) withOrigins(ctx context.Context, c crowd, keys, settings []string, f func(*server) error) error {
	names := slices.DeleteFunc([]string{"set", "auto"}, func(name string) bool { return !s.includes(name) })
	if len(names) == 0 {
		return nil
	}
	restart, err := s.indexed(ctx, keys)
	if err != nil {
		return err
	}
	for _, name := range names {
		at := site{core: anyCore, keys: keys, settings: slices.Clone(settings)}
		if name == "set" {
			at.settings = append(at.settings, fmt.Sprintf("ORIGIN_ARCHIVE_BANDWIDTH=%dMB/s", c.link/1e6))
		}
		srv, err := s.startServer(ctx, name, restart, at)
		if err != nil {
			return err
		}
		if err := f(srv); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		srv.process.stop()
	}
	return nil
}

// indexed returns a starter of origins that know some keys. A set bandwidth would
// limit indexing too, so an origin without one does that. Each that is started
// has a copy of its state, so that none learns from another's crowd.
func (s *stage) indexed(ctx context.Context, keys []string) (starter, error) {
	indexer, err := s.startServer(ctx, "origin", s.startOrigin, site{core: anyCore, keys: keys})
	if err != nil {
		return nil, err
	}
	indexer.process.stop()
	state := os.DirFS(filepath.Join(indexer.site.dir, "state"))
	return func(ctx context.Context, at site) (*server, error) {
		if err := os.CopyFS(filepath.Join(at.dir, "state"), state); err != nil {
			return nil, err
		}
		return s.startOrigin(ctx, at)
	}, nil
}

// showings prints a table, and the errors below it.
func (r *report) showings(all []showing) {
	rows := [][]string{{"", "no stall", "stalled", "for", "never started", "refused", "start-up", "p95", "worst", "MB/s", "bucket MB/s"}}
	for _, sh := range all {
		rows = append(rows, []string{
			sh.name, strconv.Itoa(sh.Smooth), strconv.Itoa(sh.Stalled), sh.StallTime.String(),
			strconv.Itoa(sh.NeverStarted), strconv.Itoa(sh.Refused),
			sh.Startup.Median.String(), sh.Startup.P95.String(), sh.Startup.Worst.String(),
			fmt.Sprintf("%.1f", sh.Throughput/1e6), fmt.Sprintf("%.1f", float64(sh.bucketBytes)/1e6/float64(sh.Elapsed)),
		})
	}
	r.table(rows)
	for _, sh := range all {
		for _, f := range sh.Errors {
			r.note("%s: %d of %s; the first was %s", sh.name, f.Count, f.Cause, f.Example)
		}
	}
}

// fullSize reports whether a crowd's targets apply, and says so if they do not.
func (s *stage) fullSize() bool {
	if s.scale < 1 {
		s.report.note("the scene is scaled down, so its targets are not judged")
	}
	return s.scale == 1
}
