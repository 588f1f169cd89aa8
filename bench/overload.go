//go:build linux

package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"origin/internal/load"
)

// overloadCrowd is twice what its link can feed.
var overloadCrowd = crowd{viewers: 92, interval: 250 * time.Millisecond, duration: 75 * time.Second, link: 25e6}

// overload gives each viewer a cold title of its own, and counts those who
// play with no stall.
func overload(ctx context.Context, s *stage) error {
	c := overloadCrowd.scaled(s.scale)
	keys, err := s.upload(c.viewers)
	if err != nil {
		return err
	}
	asTS, err := overloadOrigins(ctx, s, c, keys, mpegTS)
	if err != nil {
		return err
	}
	asCMAF, err := overloadOrigins(ctx, s, c, keys, cmaf)
	if err != nil {
		return err
	}
	peers, err := overloadPeers(ctx, s, c, keys)
	if err != nil {
		return err
	}

	s.report.heading("Overload: on %d cold titles, %v", len(keys), c)
	s.report.showings(slices.Concat(asTS, asCMAF, peers))
	if s.fullSize() {
		for i, sh := range asTS {
			judgeOverload(s.report, sh)
			judgeBeside(s.report, asCMAF[i], sh)
		}
	}
	return nil
}

func overloadOrigins(ctx context.Context, s *stage, c crowd, keys []string, as container) (all []showing, err error) {
	err = s.withOrigins(ctx, c, keys, nil, func(srv *server) error {
		sh, err := s.show(ctx, c, srv, as.paths(keys), as.verify)
		sh.name += as.suffix
		all = append(all, sh)
		return err
	})
	return all, err
}

func overloadPeers(ctx context.Context, s *stage, c crowd, keys []string) ([]showing, error) {
	paths, err := s.uploadPlaylists(ctx, keys)
	if err != nil {
		return nil, err
	}
	var all []showing
	for _, peer := range s.peers() {
		if !s.includes(peer.name) {
			continue
		}
		srv, err := s.startServer(ctx, peer.name, peer.start, site{core: anyCore})
		if err != nil {
			return nil, err
		}
		sh, err := s.show(ctx, c, srv, paths, func(p load.Piece) error { return s.film.check(p.Data, p.Offset) })
		if err != nil {
			return nil, fmt.Errorf("%s: %w", peer.name, err)
		}
		srv.process.stop()
		all = append(all, sh)
	}
	return all, nil
}

func judgeOverload(r *report, sh showing) {
	what := "overload, " + sh.name + ": "
	smooth, letDown := 35.0, 4.0
	if sh.name == "set" {
		smooth, letDown = 42, 0
		r.atMost(what+"median start-up in seconds", float64(sh.Startup.Median), 1)
	}
	r.atLeast(what+"viewers with no stall", float64(sh.Smooth), smooth)
	r.atMost(what+"viewers let in who stalled or never started", float64(sh.Stalled+sh.NeverStarted), letDown)
	r.atMost(what+"failed requests", float64(sh.Failures()), 0)
}

// judgeBeside holds CMAF to what the same origin did with MPEG-TS.
func judgeBeside(r *report, sh, asTS showing) {
	what := "overload, " + sh.name + ": "
	r.atLeast(what+"viewers with no stall, to MPEG-TS", float64(sh.Smooth)/float64(asTS.Smooth), 0.9)
	r.atMost(what+"viewers let in who stalled or never started", float64(sh.Stalled+sh.NeverStarted), 4)
	r.atMost(what+"failed requests", float64(sh.Failures()), 0)
}
