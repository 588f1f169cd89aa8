//go:build linux

package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"origin/internal/clock"
	"origin/internal/load"
)

// An audience is clients with the same habits, one for each URL.
type audience struct {
	load.Options

	name string
	// after is when the first arrives, from the start of the watch.
	after time.Duration
	// soonerIf, if set, brings the first in as soon as it holds.
	soonerIf func(context.Context) bool
}

func (a audience) awaitArrival(ctx context.Context) error {
	if a.soonerIf == nil {
		return clock.Sleep(ctx, a.after)
	}
	for latest := time.Now().Add(a.after); time.Now().Before(latest) && !a.soonerIf(ctx); {
		if err := clock.Sleep(ctx, 100*time.Millisecond); err != nil {
			return err
		}
	}
	return nil
}

// watch lets audiences loose at once, for at most so long, and prints what they saw.
func (t *testbed) watch(ctx context.Context, length time.Duration, audiences ...audience) ([]load.Report, error) {
	t.bucket.ResetCounts()
	began, learned := time.Now(), t.bandwidth.record(ctx)
	reports := make([]load.Report, len(audiences))
	group, running := errgroup.WithContext(ctx)
	for i, a := range audiences {
		a.Viewers, a.Buffer = len(a.URLs), viewerBuffer
		if a.Download == 0 {
			a.Verify = mpegTS.verify
		}
		group.Go(func() (err error) {
			if err = a.awaitArrival(running); err == nil {
				a.Duration = length - time.Since(began)
				reports[i], err = load.Run(running, a.Options)
			}
			return err
		})
	}
	err := group.Wait()
	seen := learned()
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	t.report.audiences(audiences, reports)
	t.report.note("the bucket sent %.2f MB/s for %.0f s; %v",
		float64(t.bucket.Counts().Bytes)/1e6/time.Since(began).Seconds(), time.Since(began).Seconds(), seen)
	return reports, nil
}

// audiences prints a table, and the errors below it.
func (r *report) audiences(audiences []audience, reports []load.Report) {
	rows := [][]string{{"", "no stall", "stalled", "for", "never started", "refused", "not playing", "start-up", "worst", "Mb/s each"}}
	for i, seen := range reports {
		wait := cmp.Or(seen.Startup, seen.FirstByte)
		rows = append(rows, []string{
			audiences[i].name, strconv.Itoa(seen.Smooth), strconv.Itoa(seen.Stalled), seen.StallTime.String(),
			strconv.Itoa(seen.NeverStarted), strconv.Itoa(seen.Refused), strconv.Itoa(seen.Preloaded + seen.Downloads),
			wait.Median.String(), wait.Worst.String(), fmt.Sprintf("%.2f", seen.Bitrate/1e6),
		})
	}
	r.table(rows)
	for i, seen := range reports {
		if seen.Switches+seen.Abandoned > 0 {
			r.note("%s: %d switches, %d segments abandoned", audiences[i].name, seen.Switches, seen.Abandoned)
		}
		for _, f := range seen.Errors {
			r.note("%s: %d of %s; the first was %s", audiences[i].name, f.Count, f.Cause, f.Example)
		}
	}
}

// judge holds viewers to the promise: each plays with no stall or is refused, and
// at least so many play.
func (t *testbed) judge(playing int, reports ...load.Report) {
	var smooth, letDown, failures int
	for _, r := range reports {
		smooth, letDown, failures = smooth+r.Smooth, letDown+r.Stalled+r.NeverStarted, failures+r.Failures()
	}
	t.atMost("viewers let in who stalled or never started", float64(letDown), 0)
	t.report.atLeast(t.name+": viewers with no stall", float64(smooth), float64(playing))
	t.atMost("failed requests", float64(failures), 0)
}

// watchAndJudge is watch and then judge, for audiences that are all viewers.
func (t *testbed) watchAndJudge(ctx context.Context, length time.Duration, playing int, audiences ...audience) error {
	reports, err := t.watch(ctx, length, audiences...)
	if err == nil {
		t.judge(playing, reports...)
	}
	return err
}

func (t *testbed) atMost(what string, got, target float64) {
	t.report.atMost(t.name+": "+what, got, target)
}

// threeQuarters returns how many must play on a link that can feed so many.
func threeQuarters(fed float64) int { return int(math.Ceil(fed * 3 / 4)) }

// worstWait is the longest wait of a summary, or infinite if it covers fewer
// clients than arrived, since the others waited for ever.
func worstWait(s load.Summary, covered, arrived int) float64 {
	if covered < arrived {
		return math.Inf(1)
	}
	return float64(s.Worst)
}

// withoutErrors leaves out failed requests, where a scene itself causes them.
func withoutErrors(r load.Report, causes ...string) load.Report {
	r.Errors = slices.DeleteFunc(slices.Clone(r.Errors), func(f load.Failure) bool {
		return slices.ContainsFunc(causes, func(cause string) bool { return strings.HasSuffix(f.Cause, cause) })
	})
	return r
}
