//go:build linux

package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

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
		var (
			seen witness
			sh   showing
		)
		progress := func() (float64, error) {
			done, _, err := ladderProgress(ctx, srv)
			return done, err
		}
		still, err := longestStandstill(progress, time.Second, func() (err error) {
			sh, err = s.show(ctx, c, srv, mpegTS.paths(watched), seen.verify)
			return err
		})
		if err != nil {
			return err
		}
		done, left, err := ladderProgress(ctx, srv)
		if err != nil {
			return err
		}

		s.report.heading("Premiere while jobs run: on %d titles with no disk, %v", len(watched), c)
		s.report.showings([]showing{sh})
		s.report.note("meanwhile %.2f of %d ladders were made, and the jobs stood still for at most %.0f s", done, len(laddered), still.Seconds())
		if s.fullSize() {
			what := "premiere with jobs, " + sh.name + ": "
			s.report.atLeast(what+"viewers with no stall", float64(sh.Smooth), float64(c.viewers))
			s.report.atMost(what+"failed requests", float64(sh.Failures()), 0)
			s.report.atLeast(what+"jobs still under way at the end", float64(left), 1)
			s.report.atMost(what+"seconds for which the jobs stood still", still.Seconds(), c.duration.Seconds()/2)
		}
		return nil
	})
}

// longestStandstill samples progress while a function runs, and returns the longest time in
// which it did not grow. Viewers would play well beside jobs that starve, too.
func longestStandstill(progress func() (float64, error), every time.Duration, during func() error) (longest time.Duration, _ error) {
	most, failure := progress()
	grew, ended := time.Now(), make(chan error)
	go func() { ended <- during() }()
	for tick := time.Tick(every); ; {
		select {
		case err := <-ended:
			return max(longest, time.Since(grew)), cmp.Or(err, failure)
		case <-tick:
		}
		now, err := progress()
		if failure = cmp.Or(failure, err); now > most {
			longest, most, grew = max(longest, time.Since(grew)), now, time.Now()
		}
	}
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
