//go:build linux

package main

import (
	"context"
	"errors"
	"time"

	"origin/internal/clock"
	"origin/internal/load"
)

// These scenes make it hard to know what the link carries.

func backlog(ctx context.Context, t *testbed) error {
	const link = 20 * megabit
	urls, each, err := t.putTitles(ctx, "film", standardTitle, 40)
	if err != nil {
		return err
	}
	if err := t.index(ctx); err != nil {
		return err
	}
	if err := t.forgetLink(); err != nil {
		return err
	}
	if _, _, err := t.putTitles(ctx, "waiting", standardTitle, 200); err != nil {
		return err
	}
	if err := t.startOn(ctx, link); err != nil {
		return err
	}
	return t.watchAndJudge(ctx, 75*time.Second, threeQuarters(link/each),
		audience{name: "viewers", Options: load.Options{URLs: urls, Interval: 1500 * time.Millisecond, Retry: true}})
}

// restartWithLinkFor has a first crowd fill a link for 20, so that the origin can
// learn it. The crowd after the restart has other titles, and does not retry.
func restartWithLinkFor(viewers float64) func(context.Context, *testbed) error {
	return func(ctx context.Context, t *testbed) error {
		urls, each, err := t.putTitles(ctx, "film", standardTitle, 52)
		if err != nil {
			return err
		}
		if err := t.firstStart(ctx, 20*each); err != nil {
			return err
		}
		before := audience{name: "before", Options: load.Options{URLs: urls[40:], Interval: time.Second}}
		if _, err := t.watch(ctx, 20*time.Second, before); err != nil {
			return err
		}
		if err := t.startOn(ctx, viewers*each); err != nil {
			return err
		}
		return t.watchAndJudge(ctx, 45*time.Second, threeQuarters(viewers),
			audience{name: "after", Options: load.Options{URLs: urls[:40], Interval: 50 * time.Millisecond}})
	}
}

func restartPlaying(ctx context.Context, t *testbed) error {
	urls, each, err := t.putTitles(ctx, "film", standardTitle, 40)
	if err != nil {
		return err
	}
	if err := t.firstStart(ctx, 20*each); err != nil {
		return err
	}
	restarted := make(chan error)
	go func() {
		err := clock.Sleep(ctx, 30*time.Second)
		if err == nil {
			err = t.startOn(ctx, 20*each)
		}
		restarted <- err
	}()
	reports, err := t.watch(ctx, 75*time.Second,
		audience{name: "viewers", Options: load.Options{URLs: urls, Interval: 700 * time.Millisecond, Retry: true}})
	if err := errors.Join(err, <-restarted); err != nil {
		return err
	}
	t.judge(threeQuarters(20), withoutErrors(reports[0], "connection refused", "connection reset by peer", "cut short"))
	return nil
}

// latency begins with a light load, under which the link can pass for a slow one.
// The rush comes as soon as the origin takes it for too slow to feed them all.
func latency(ctx context.Context, t *testbed) error {
	urls, err := t.putFiles("film", t.film.path, 45)
	if err != nil {
		return err
	}
	if err := t.index(ctx); err != nil {
		return err
	}
	if err := t.forgetLink(); err != nil {
		return err
	}
	t.bucket.SetConnectionBandwidth(8e6)
	t.bucket.SetLatencyRange(30*time.Millisecond, time.Second, 1)
	if err := t.startOn(ctx, 0); err != nil {
		return err
	}
	needed := float64(len(urls)*len(t.film.content)) / filmSeconds
	misjudged := func(ctx context.Context) bool {
		learned, _ := t.bandwidth.sample(ctx)
		return learned > 0 && learned < needed
	}
	return t.watchAndJudge(ctx, 45*time.Second, len(urls),
		audience{name: "first", Options: load.Options{URLs: urls[:15], Interval: time.Second}},
		audience{name: "rush", after: 20 * time.Second, soonerIf: misjudged, Options: load.Options{URLs: urls[15:]}})
}

func burst(ctx context.Context, t *testbed) error {
	urls, _, err := t.putTitles(ctx, "film", standardTitle.lasting(96), 200)
	if err != nil {
		return err
	}
	if err := t.firstStart(ctx, 0); err != nil {
		return err
	}
	return t.watchAndJudge(ctx, 30*time.Second, len(urls),
		audience{name: "viewers", Options: load.Options{URLs: urls, Interval: 9 * time.Millisecond}})
}
