//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"origin/internal/clock"
)

const (
	// scaleWatch is how long after a start its memory is followed.
	scaleWatch = 30 * time.Second
	// mostGrowth is what ten times the job may cost. Linear work comes to as much as
	// 11.5 times, since the floor under the origin's heap spares only the smaller job
	// most of its collections. The rest is for noise, of about a third.
	mostGrowth = 15
)

// scale measures a large library and a long title, each beside one a tenth of the size.
func scale(ctx context.Context, s *stage) error {
	if err := scaleLength(ctx, s); err != nil {
		return err
	}
	s.bucket.Delete(longKey)
	return scaleLibrary(ctx, s)
}

// A figure is one measure of the smaller job and of the larger.
type figure struct {
	name   string
	of     [2]samples
	target float64 // the most for the larger, if there is one
	// floor is what the smaller counts as at the least, since a ratio to next to
	// nothing is noise.
	floor float64
}

func (f *figure) add(job int, value float64) { f.of[job] = append(f.of[job], value) }

func (s *stage) reportGrowth(jobs [2]string, figures ...*figure) {
	rows := [][]string{{"", jobs[0], jobs[1], "range", "times"}}
	for _, f := range figures {
		rows = append(rows, []string{f.name, f.of[0].format("%.3f"), f.of[1].format("%.3f"), f.of[1].spread("%.3f"), f.of[1].ratio(f.of[0])})
	}
	s.report.table(rows)
	if s.scale < 1 {
		return
	}
	for _, f := range figures {
		if f.target > 0 {
			s.report.atMost(f.name, f.of[1].median(), f.target)
		}
		s.report.atMost("growth in "+f.name, f.of[1].median()/max(f.of[0].median(), f.floor), mostGrowth)
	}
}

// startFigures are those of a start on a library.
type startFigures struct{ segment, ready, enlisted, scanned, cpu, memory figure }

func scaleLibrary(ctx context.Context, s *stage) error {
	f := startFigures{
		segment:  figure{name: "seconds to a cached segment", target: 2, floor: 0.05},
		ready:    figure{name: "seconds to /readyz", target: 2, floor: 0.05},
		enlisted: figure{name: "seconds until all runs are known", floor: 0.25},
		scanned:  figure{name: "seconds until the bucket is rescanned", floor: 1},
		cpu:      figure{name: "CPU seconds"},
		memory:   figure{name: "peak resident MB", target: 300},
	}
	l, err := s.newLibrary(ctx)
	if err != nil {
		return err
	}
	var jobs [2]string
	for job, titles := range []int{int(10_000 * s.scale), int(100_000 * s.scale)} {
		jobs[job] = fmt.Sprintf("%d titles", titles)
		if err := l.grow(ctx, titles); err != nil {
			return fmt.Errorf("build a library of %s: %w", jobs[job], err)
		}
		for range min(s.rounds, 3) {
			if err := l.measureStart(ctx, &f, job); err != nil {
				return fmt.Errorf("%s: %w", jobs[job], err)
			}
		}
	}
	s.report.heading("Scale: a start with %d cached runs for each title", chunksPerTitle)
	s.reportGrowth(jobs, &f.segment, &f.ready, &f.enlisted, &f.scanned, &f.cpu, &f.memory)
	return nil
}

func (l *library) measureStart(ctx context.Context, f *startFigures, job int) error {
	l.bucket.ResetCounts()
	o, err := l.launch(l.dir, l.addr)
	if err != nil {
		return err
	}
	defer o.stop()
	var marks errgroup.Group // each is watched by itself, since they may come in any order
	reach := func(f *figure, every time.Duration, condition func(context.Context) error) {
		marks.Go(func() error {
			err := o.poll(ctx, every, condition)
			f.add(job, time.Since(o.began).Seconds())
			return err
		})
	}
	reach(&f.segment, time.Millisecond, func(ctx context.Context) error { return l.film.verify(ctx, l.film.segments[:1]) })
	reach(&f.ready, time.Millisecond, o.ready)
	if err := marks.Wait(); err != nil { // before reading the metrics takes time from them
		return err
	}
	reach(&f.enlisted, 50*time.Millisecond, o.reaches("origin_cache_runs", l.titles*chunksPerTitle+len(l.film.segments)))
	reach(&f.scanned, 200*time.Millisecond, o.reaches("origin_archive_listed_timestamp_seconds", 1))
	if err = marks.Wait(); err == nil {
		err = clock.Sleep(ctx, time.Duration(l.scale*float64(scaleWatch))-time.Since(o.began))
	}
	if err == nil {
		_, err = followPlaylists(ctx, "http://"+l.addr+"/hls/"+libraryKey(l.titles/2)+"/master.m3u8")
	}
	if err != nil {
		return err
	}
	if reads := l.bucket.Counts().Reads; reads > 0 {
		return fmt.Errorf("the bucket was read %d times, though all was indexed and cached", reads)
	}
	cpu, cpuErr := o.cpu()
	peak, peakErr := o.peakResident()
	f.cpu.add(job, cpu.Seconds())
	f.memory.add(job, float64(peak)/1e6)
	return errors.Join(cpuErr, peakErr)
}
