//go:build linux

package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/semaphore"
)

// An admissionScene holds an origin with default settings to its promise under
// one kind of real use: whoever is let in plays with no stall.
type admissionScene struct {
	name, about string
	// alone is set if the scene needs the machine's processors.
	alone bool
	run   func(context.Context, *testbed) error
}

// The longest comes first, so that the others run beside it.
var admissionScenes = []admissionScene{
	{name: "pause", run: pause, about: "6 viewers pause for two minutes on a link for 10, while 14 others play or retry"},
	{name: "backlog", run: backlog, about: "40 viewers who retry, on 20 Mb/s with 200 files waiting to be indexed"},
	{name: "restart", run: restartWithLinkFor(20), about: "a link for 20, a restart, and 40 viewers within 2 s"},
	{name: "restart-slower", run: restartWithLinkFor(10), about: "a link for 20, a restart on one for 10, and 40 viewers within 2 s"},
	{name: "restart-faster", run: restartWithLinkFor(40), about: "a link for 20, a restart on one for 40, and 40 viewers within 2 s"},
	{name: "restart-playing", run: restartPlaying, about: "a link for 20, and a restart while 40 viewers play or retry"},
	{name: "cached-top", run: cachedTop, about: "24 low-rung viewers on a link for 9, with each ladder's top rung cached"},
	{name: "ladders", run: ladders, about: "20 low-rung viewers of ladders of 16 and 0.4 Mb/s, on 25 Mb/s"},
	{name: "climbers", run: climbers, about: "8 adaptive and 16 low-rung viewers of ladders of 16, 2 and 0.4 Mb/s, on 25 Mb/s"},
	{name: "clips", run: clips, about: "30 clips of one film, on a link for 12"},
	{name: "preload", run: preload, about: "30 preloading players and then 15 viewers who retry, on a link for 20"},
	{name: "speed", run: doubleSpeed, about: "20 viewers at double speed with CMCD, on a link for 20 at normal speed"},
	{name: "downloads", run: downloads, about: "150 downloads at 30 kB/s, 8 viewers and 3 cold posters, on 100 Mb/s"},
	{name: "indexing", run: abandonedIndexing, about: "4 abandoned requests for large unindexed files and then a small MP4, on 20 Mb/s"},
	{name: "latency", run: latency, about: "45 viewers at 4.3 Mb/s; no cap, 8 MB/s for each connection, first bytes after 30 ms to 1 s"},
	{name: "burst", run: burst, alone: true, about: "200 viewers within 2 s of a first start, with no cap"},
	{name: "crawler", run: crawler, alone: true, about: "one playlist request for each of 160 two-hour titles"},
	{name: "long-titles", run: longTitles, alone: true, about: "six 20-hour MP4s are indexed at once"},
}

func admissionNames() (names []string) {
	for _, a := range admissionScenes {
		names = append(names, a.name)
	}
	return names
}

// admissionScenesCalled returns all for "admission", and otherwise one or none.
func admissionScenesCalled(name string) []admissionScene {
	if name == "admission" {
		return admissionScenes
	}
	if i := slices.Index(admissionNames(), name); i >= 0 {
		return admissionScenes[i : i+1]
	}
	return nil
}

// playSideBySide gives each scene a stage of its own, and prints its report whole
// when it ends. A scene that cannot be played is a miss, and the others go on.
func playSideBySide(ctx context.Context, batch []admissionScene, newStage func() *stage, dir string) error {
	var playing sync.WaitGroup
	defer playing.Wait()
	var printing sync.Mutex
	all := int64(newStage().parallel)
	places := semaphore.NewWeighted(all)
	for _, a := range batch {
		needed := int64(1)
		if a.alone {
			needed = all
		}
		if err := places.Acquire(ctx, needed); err != nil {
			return err
		}
		playing.Go(func() {
			defer places.Release(needed)
			var text strings.Builder
			s := newStage()
			whole := s.report
			s.report = &report{out: &text}
			s.report.heading("Admission, %s: %s", a.name, a.about)
			if err := play(ctx, a.play, s, dir); err != nil {
				s.report.note("the scene failed: %v", err)
				s.report.missed = append(s.report.missed, fmt.Sprintf("%s: the scene failed", a.name))
			}
			printing.Lock()
			defer printing.Unlock()
			whole.include(&text, s.report.missed)
		})
	}
	playing.Wait()
	return ctx.Err()
}

func (a admissionScene) play(ctx context.Context, s *stage) error {
	t, err := newTestbed(s, a.name)
	if err != nil {
		return err
	}
	return a.run(ctx, t)
}
