//go:build linux

package main

import (
	"context"
	"fmt"
	"time"

	"origin/internal/load"
)

// In these scenes, players do not play a title from its start at an even pace.

var feature = standardTitle.lasting(3240)

func clips(ctx context.Context, t *testbed) error {
	const apart = 100 // seconds, which is more than a viewer fetches
	film, each, err := t.putTitles(ctx, "film", feature, 1)
	if err != nil {
		return err
	}
	var urls []string
	for i := range 30 {
		urls = append(urls, fmt.Sprintf("%s?start=%d", film[0], i*apart))
	}
	if err := t.firstStart(ctx, 12*each); err != nil {
		return err
	}
	return t.watchAndJudge(ctx, 50*time.Second, threeQuarters(12),
		audience{name: "clips", Options: load.Options{URLs: urls, Interval: 500 * time.Millisecond}})
}

// preload brings the viewers in as the last preloading player's last request ends.
func preload(ctx context.Context, t *testbed) error {
	urls, each, err := t.putTitles(ctx, "film", standardTitle, 45)
	if err != nil {
		return err
	}
	if err := t.firstStart(ctx, 20*each); err != nil {
		return err
	}
	page := audience{name: "preloading", Options: load.Options{URLs: urls[:30], Interval: 200 * time.Millisecond, Preload: 2}}
	if _, err := t.watch(ctx, time.Minute, page); err != nil {
		return err
	}
	reports, err := t.watch(ctx, 45*time.Second, audience{name: "viewers", Options: load.Options{URLs: urls[30:], Retry: true}})
	if err != nil {
		return err
	}
	r := reports[0]
	t.judge(threeQuarters(20), r)
	t.atMost("seconds until the last viewer got in", worstWait(r.Admission, r.Viewers-r.Refused, r.Viewers), 10)
	return nil
}

// pause goes on until an overbooked link would have drained the viewers' buffers.
// Those who pause are too many to be fed from spare capacity.
func pause(ctx context.Context, t *testbed) error {
	urls, each, err := t.putTitles(ctx, "film", standardTitle.lasting(360), 20)
	if err != nil {
		return err
	}
	if err := t.firstStart(ctx, 10*each); err != nil {
		return err
	}
	pausing := load.Options{URLs: urls[:6], Interval: time.Second, PauseAt: 10 * time.Second, PauseFor: 2 * time.Minute}
	reports, err := t.watch(ctx, 250*time.Second,
		audience{name: "pausing", Options: pausing},
		audience{name: "others", after: 8 * time.Second, Options: load.Options{URLs: urls[6:], Interval: time.Second, Retry: true}})
	if err != nil {
		return err
	}
	t.judge(threeQuarters(10), reports...)
	t.atMost("viewers let in", float64(len(urls)-reports[0].Refused-reports[1].Refused), 10)
	t.atMost("viewers refused before they could pause", float64(reports[0].Refused), 0)
	return nil
}

func doubleSpeed(ctx context.Context, t *testbed) error {
	urls, each, err := t.putTitles(ctx, "film", standardTitle, 20)
	if err != nil {
		return err
	}
	if err := t.firstStart(ctx, 20*each); err != nil {
		return err
	}
	return t.watchAndJudge(ctx, 55*time.Second, threeQuarters(20/2),
		audience{name: "viewers", Options: load.Options{URLs: urls, Interval: 1500 * time.Millisecond, Speed: 2, CMCD: true}})
}
