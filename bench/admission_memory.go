//go:build linux

package main

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"
)

// These scenes measure the memory that indexes take.

const mebibyte = 1 << 20

// thinMP4 has a very low bitrate, and as many samples in a second as any title.
var thinMP4 = medium{resolution: "64x36", video: "16k", audio: "16k", extension: ".mp4"}

func crawler(ctx context.Context, t *testbed) error {
	urls, _, err := t.putTitles(ctx, "film", thinMP4.lasting(2*3600), 160)
	if err != nil {
		return err
	}
	if err := t.firstStart(ctx, 0); err != nil {
		return err
	}
	began := time.Now()
	for _, url := range urls {
		if _, err := get(ctx, url); err != nil {
			return err
		}
	}
	took := time.Since(began)
	heap, err := liveHeap(ctx, t.origin.admin)
	if err != nil {
		return err
	}
	peak, err := t.origin.peakResident()
	if err != nil {
		return err
	}
	t.report.note("the requests took %.1f s; peak resident memory was %d MiB", took.Seconds(), peak/mebibyte)
	t.atMost("live heap in MiB", heap/mebibyte, 128)
	return nil
}

// liveHeap returns the bytes of an origin's heap that survive garbage collection.
func liveHeap(ctx context.Context, admin string) (float64, error) {
	// It takes two collections to empty a sync.Pool.
	if _, err := get(ctx, admin+"/debug/pprof/heap?gc=1"); err != nil {
		return 0, err
	}
	profile, err := get(ctx, admin+"/debug/pprof/heap?gc=1&debug=1")
	if err != nil {
		return 0, err
	}
	heap, err := strconv.ParseFloat(find(string(profile), `\n# HeapAlloc = (\d+)`), 64)
	if err != nil {
		return 0, fmt.Errorf("the heap profile's HeapAlloc: %w", err)
	}
	return heap, nil
}

// longTitles asks for every playlist, since a request has a title indexed at once.
func longTitles(ctx context.Context, t *testbed) error {
	urls, _, err := t.putTitles(ctx, "film", thinMP4.lasting(20*3600), 6)
	if err != nil {
		return err
	}
	if err := t.startOn(ctx, 0); err != nil {
		return err
	}
	group, asking := errgroup.WithContext(ctx)
	for _, url := range urls {
		group.Go(func() error {
			return t.origin.poll(asking, time.Second, func(ctx context.Context) error {
				_, err := get(ctx, url)
				return err
			})
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	peak, err := t.origin.peakResident()
	if err != nil {
		return err
	}
	t.report.note("all were served after %.1f s; peak resident memory was %d MiB", time.Since(t.origin.began).Seconds(), peak/mebibyte)
	return nil
}
