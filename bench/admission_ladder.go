//go:build linux

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"origin/internal/load"
)

// In these scenes, viewers play another rung than the top one. Each has a ladder
// of its own, so that they share no reads.

// The rungs are MP4, which is indexed without being read through.
var (
	rung400k = medium{resolution: "160x90", video: "330k", audio: "64k", seconds: 144, extension: ".mp4"}
	rung1M   = medium{resolution: "320x180", video: "920k", audio: "64k", seconds: 144, extension: ".mp4"}
	rung2M   = medium{resolution: "480x270", video: "1900k", audio: "64k", seconds: 144, extension: ".mp4"}
	rung16M  = medium{resolution: "640x360", video: "15800k", audio: "64k", seconds: 144, extension: ".mp4"}
)

func cachedTop(ctx context.Context, t *testbed) error {
	urls, each, err := t.putLadders(ctx, 24, rung1M, rung2M)
	if err != nil {
		return err
	}
	if err := t.index(ctx); err != nil {
		return err
	}
	for i := range urls {
		pinned := func(ctx context.Context) error { return pin(ctx, t.origin.admin, rungKey(i, rung2M)) }
		if err := t.origin.poll(ctx, 50*time.Millisecond, pinned); err != nil {
			return err
		}
	}
	if err := t.forgetLink(); err != nil {
		return err
	}
	if err := t.startOn(ctx, 9*each); err != nil {
		return err
	}
	return t.watchAndJudge(ctx, 55*time.Second, threeQuarters(9),
		audience{name: "low rung", Options: load.Options{URLs: urls, Interval: 1500 * time.Millisecond, Rendition: load.Lowest}})
}

// pin pins a title, and fails until all of it is cached.
func pin(ctx context.Context, admin, key string) error {
	req, err := http.NewRequestWithContext(ctx, http.MethodPut, admin+"/api/v1/pins/"+key, http.NoBody)
	if err != nil {
		return err
	}
	resp, err := client.Do(req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	var state struct {
		Cached  int64 `json:"cached_bytes"`
		Missing int64 `json:"missing_bytes"`
		Error   string
	}
	if err := json.NewDecoder(resp.Body).Decode(&state); err != nil {
		return fmt.Errorf("pin %s: %w", key, err)
	}
	if state.Cached == 0 || state.Missing > 0 {
		return fmt.Errorf("pin %s: %s, %+v", key, resp.Status, state)
	}
	return nil
}

func ladders(ctx context.Context, t *testbed) error {
	urls, _, err := t.putLadders(ctx, 20, rung400k, rung16M)
	if err != nil {
		return err
	}
	if err := t.firstStart(ctx, 25*megabit); err != nil {
		return err
	}
	return t.watchAndJudge(ctx, 45*time.Second, len(urls),
		audience{name: "low rung", Options: load.Options{URLs: urls, Interval: time.Second, Rendition: load.Lowest}})
}

func climbers(ctx context.Context, t *testbed) error {
	const link = 25 * megabit
	urls, each, err := t.putLadders(ctx, 24, rung400k, rung2M, rung16M)
	if err != nil {
		return err
	}
	if err := t.firstStart(ctx, link); err != nil {
		return err
	}
	return t.watchAndJudge(ctx, 65*time.Second, threeQuarters(min(link/each, float64(len(urls)))),
		audience{name: "adaptive", Options: load.Options{URLs: urls[:8], Interval: 3 * time.Second, Rendition: load.Adaptive}},
		audience{name: "low rung", Options: load.Options{URLs: urls[8:], Interval: 1500 * time.Millisecond, Rendition: load.Lowest}})
}
