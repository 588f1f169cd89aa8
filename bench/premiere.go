//go:build linux

package main

import (
	"context"
	"path/filepath"
	"time"
)

// premiereCrowd is ten times what its link can feed without sharing. It stays
// until it has fetched half as much again as the windows hold, so that keeping
// everything is no response.
var premiereCrowd = crowd{viewers: 90, interval: 200 * time.Millisecond, duration: 150 * time.Second, link: 5e6}

const premiereTitles = 3

var premiereSettings = []string{"ORIGIN_CACHE_DISKS=[]", "ORIGIN_WINDOW_MEMORY=192MiB"}

// uploadPremiere puts n titles in the bucket that outlast a crowd, and returns their keys.
func (s *stage) uploadPremiere(ctx context.Context, c crowd, n int) ([]string, error) {
	path := filepath.Join(s.dir, "long.ts")
	if _, err := s.film.repeat(ctx, path, 1+int(c.reach()/(filmSeconds*time.Second))); err != nil {
		return nil, err
	}
	return s.uploadFile(path, n)
}

// premiere measures how well nearby viewers share reads, with no disk to help.
func premiere(ctx context.Context, s *stage) error {
	c := premiereCrowd.scaled(s.scale)
	keys, err := s.uploadPremiere(ctx, c, premiereTitles)
	if err != nil {
		return err
	}

	return s.withOrigins(ctx, c, keys, premiereSettings, func(srv *server) error {
		var seen witness
		sh, err := s.show(ctx, c, srv, mpegTS.paths(keys), seen.verify)
		if err != nil {
			return err
		}
		peak, err := srv.process.peakResident()
		if err != nil {
			return err
		}
		timesOver, mebibytes := float64(sh.bucketBytes)/float64(seen.distinct()), float64(peak)/(1<<20)

		s.report.heading("Premiere: on %d titles with no disk, %v", len(keys), c)
		s.report.showings([]showing{sh})
		s.report.note("the bucket sent %.0f MB for %.0f distinct MB; peak memory was %.0f MiB",
			float64(sh.bucketBytes)/1e6, float64(seen.distinct())/1e6, mebibytes)
		if s.fullSize() {
			what := "premiere, " + sh.name + ": "
			s.report.atLeast(what+"viewers with no stall", float64(sh.Smooth), float64(c.viewers))
			s.report.atMost(what+"times over that the bucket is read", timesOver, 1.15)
			s.report.atMost(what+"peak resident memory in MiB", mebibytes, 320)
			s.report.atMost(what+"failed requests", float64(sh.Failures()), 0)
		}
		return nil
	})
}
