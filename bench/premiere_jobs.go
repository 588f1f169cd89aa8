//go:build linux

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"

	"origin/internal/derive"
)

// ladderTitles is enough to keep ffmpeg busy for as long as the premiere lasts.
const ladderTitles = 24

// premiereWithJobs is the premiere while ladders are made of other titles, with the same
// cores and over the same link.
func premiereWithJobs(ctx context.Context, s *stage) error {
	c := premiereCrowd.scaled(s.scale)
	keys, err := s.uploadPremiere(ctx, c, premiereTitles+max(int(ladderTitles*s.scale), 1))
	if err != nil {
		return err
	}
	watched, laddered := keys[:premiereTitles], keys[premiereTitles:]

	settings := append(slices.Clone(premiereSettings), "ORIGIN_DERIVE_FFMPEG=auto")
	return s.withOrigins(ctx, c, keys, settings, func(srv *server) error {
		for _, key := range laddered {
			if err := askForLadder(ctx, srv, key); err != nil {
				return err
			}
		}
		var seen witness
		sh, err := s.show(ctx, c, srv, mpegTS.paths(watched), seen.verify)
		if err != nil {
			return err
		}
		done, left, err := ladderProgress(ctx, srv)
		if err != nil {
			return err
		}

		s.report.heading("Premiere while jobs run: on %d titles with no disk, %v", len(watched), c)
		s.report.showings([]showing{sh})
		s.report.note("meanwhile %.2f of %d ladders were made", done, len(laddered))
		if s.fullSize() {
			what := "premiere with jobs, " + sh.name + ": "
			s.report.atLeast(what+"viewers with no stall", float64(sh.Smooth), float64(c.viewers))
			s.report.atMost(what+"failed requests", float64(sh.Failures()), 0)
			s.report.atLeast(what+"jobs still under way at the end", float64(left), 1)
		}
		return nil
	})
}

func askForLadder(ctx context.Context, srv *server, key string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://"+srv.admin+"/api/v1/jobs/"+key+"?task=ladder", nil)
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusAccepted {
		return fmt.Errorf("ask for a ladder of %s: %s", key, response.Status)
	}
	return nil
}

// ladderProgress returns how many jobs' worth has been done, and how many are under way.
func ladderProgress(ctx context.Context, srv *server) (done float64, left int, _ error) {
	body, err := get(ctx, "http://"+srv.admin+"/api/v1/jobs")
	if err != nil {
		return 0, 0, err
	}
	var list struct{ Jobs []derive.Status }
	if err := json.Unmarshal(body, &list); err != nil {
		return 0, 0, err
	}
	for _, job := range list.Jobs {
		if job.Error != "" {
			return 0, 0, fmt.Errorf("the ladder of %s: %s", job.Key, job.Error)
		}
		if done += job.Progress; job.UnderWay() {
			left++
		}
	}
	return done, left, nil
}
