//go:build linux

package main

import (
	"context"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"origin/internal/clock"
	"origin/internal/load"
)

// edgeCrowd comes for a title that the edge holds, once the overload has filled the link.
var edgeCrowd = crowd{viewers: 200, interval: 50 * time.Millisecond, duration: 45 * time.Second}

// cdn is the overload scene behind Varnish, with a second crowd that costs the origin nothing.
func cdn(ctx context.Context, s *stage) error {
	cold, hot := overloadCrowd.scaled(s.scale), edgeCrowd.scaled(s.scale)
	keys, err := s.upload(cold.viewers + 1)
	if err != nil {
		return err
	}
	var all []showing // in pairs
	for _, as := range []container{mpegTS, cmaf} {
		err := s.withOrigins(ctx, cold, keys, []string{"ORIGIN_CDN_ENABLED=true"}, func(origin *server) error {
			pair, err := showBehindEdge(ctx, s, origin, cold, hot, keys, as)
			all = append(all, pair[:]...)
			return err
		})
		if err != nil {
			return err
		}
	}
	s.report.heading("Behind Varnish: on cold titles, %v; and %d more on a title that it holds", cold, hot.viewers)
	s.report.showings(all)
	if s.fullSize() {
		for i := 0; i < len(all); i += 2 {
			judgeBehindEdge(s.report, all[i], all[i+1])
		}
	}
	return nil
}

// showBehindEdge has the edge fetch the first title, and returns what came of the cold crowd
// on the others and of the hot one on that.
func showBehindEdge(ctx context.Context, s *stage, origin *server, cold, hot crowd, keys []string, as container) (pair [2]showing, _ error) {
	edge, err := s.startServer(ctx, origin.name+as.suffix, s.varnishBefore(origin.site.addr), site{core: anyCore})
	if err != nil {
		return pair, err
	}
	defer edge.process.stop()
	paths := as.paths(keys)
	held := []string{edge.site.url() + paths[0]}
	const whole = filmSeconds * time.Second
	warm, err := load.Run(ctx, load.Options{URLs: held, Viewers: 1, Duration: whole, Buffer: 2 * whole, Preload: filmSeconds})
	if err != nil {
		return pair, err
	}
	if warm.Preloaded != 1 {
		return pair, fmt.Errorf("the edge did not get the whole title: %+v", warm)
	}

	var crowds errgroup.Group
	crowds.Go(func() (err error) {
		pair[0], err = s.show(ctx, cold, edge, paths[1:], as.verify)
		return err
	})
	crowds.Go(func() (err error) {
		if err := clock.Sleep(ctx, cold.duration-hot.duration); err != nil {
			return err
		}
		pair[1].name = edge.name + ", held"
		pair[1].Report, err = load.Run(ctx, load.Options{
			URLs: held, Viewers: hot.viewers, Interval: hot.interval, Duration: hot.duration, Buffer: viewerBuffer, Verify: as.verify,
		})
		return err
	})
	err = crowds.Wait()
	return pair, err
}

func judgeBehindEdge(r *report, cold, hot showing) {
	what := "behind Varnish, " + cold.name + ": "
	r.atLeast(what+"viewers of cold titles with no stall", float64(cold.Smooth), 35)
	r.atLeast(what+"viewers of cold titles who were refused", float64(cold.Refused), 1)
	r.atMost(what+"viewers let in who stalled or never started", float64(cold.Stalled+cold.NeverStarted+hot.Stalled+hot.NeverStarted), 0)
	r.atMost(what+"viewers of the held title who were refused", float64(hot.Refused), 0)
	r.atMost(what+"failed requests", float64(cold.Failures()+hot.Failures()), 0)
}
