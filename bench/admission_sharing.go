//go:build linux

package main

import (
	"context"
	"fmt"
	"time"

	"origin/internal/load"
)

// In these scenes, viewers share the link with other reads.

func downloads(ctx context.Context, t *testbed) error {
	urls, _, err := t.putTitles(ctx, "film", standardTitle, 8)
	if err != nil {
		return err
	}
	// The extensions keep these from being indexed.
	var files, posters []string
	for i := range 150 {
		key := fmt.Sprintf("download-%d.zip", i)
		if err := t.bucket.PutFile(key, t.film.path); err != nil {
			return err
		}
		files = append(files, "http://"+t.addr+"/raw/"+key)
	}
	for i := range 3 {
		key := fmt.Sprintf("poster-%d.jpg", i)
		t.bucket.Put(key, t.film.content[:50_000])
		posters = append(posters, "http://"+t.addr+"/raw/"+key)
	}
	if err := t.firstStart(ctx, 100*megabit); err != nil {
		return err
	}
	reports, err := t.watch(ctx, 65*time.Second,
		audience{name: "viewers", Options: load.Options{URLs: urls, Interval: 3 * time.Second}},
		audience{name: "downloads", after: 2 * time.Second, Options: load.Options{URLs: files, Interval: 20 * time.Millisecond, Download: 30e3}},
		audience{name: "posters", after: 18 * time.Second, Options: load.Options{URLs: posters, Interval: 10 * time.Second, Download: 10e6}})
	if err != nil {
		return err
	}
	viewers, slow, small := reports[0], reports[1], reports[2]
	t.judge(threeQuarters(float64(len(urls))), viewers)
	t.atMost("seconds to a poster's first byte", worstWait(small.FirstByte, small.Downloads, small.Viewers), 2)
	t.atMost("seconds to a download's first byte", worstWait(slow.FirstByte, slow.Downloads, slow.Viewers), 5)
	t.atMost("failed downloads and posters", float64(slow.Failures()+small.Failures()), 0)
	t.report.note("each download got %.1f kB/s", slow.Throughput/1e3/float64(slow.Viewers))
	return nil
}

// abandonedIndexing adds its files after the start, so that the requests find
// them before a listing does.
func abandonedIndexing(ctx context.Context, t *testbed) error {
	large, err := t.generate(ctx, feature)
	if err != nil {
		return err
	}
	small, err := t.generate(ctx, standardTitle.lasting(96).asMP4())
	if err != nil {
		return err
	}
	if err := t.startOn(ctx, 20*megabit); err != nil {
		return err
	}
	abandoned, err := t.putFiles("large", large.path, 4)
	if err != nil {
		return err
	}
	if _, err := t.watch(ctx, 2*time.Second, audience{name: "gave up", Options: load.Options{URLs: abandoned}}); err != nil {
		return err
	}
	urls, err := t.putFiles("small", small.path, 1)
	if err != nil {
		return err
	}
	reports, err := t.watch(ctx, 40*time.Second, audience{name: "small MP4", Options: load.Options{URLs: urls, Retry: true}})
	if err != nil {
		return err
	}
	r := reports[0]
	t.judge(1, r)
	t.atMost("seconds until the small MP4 plays", worstWait(r.Startup, r.Smooth+r.Stalled, 1), 5)
	return nil
}
