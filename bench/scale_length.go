//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"origin/internal/archive/archivetest"
)

const longKey = "long.ts"

// lengthFigures are those of a long title.
type lengthFigures struct{ indexed, cpu, playlists, segment, memory figure }

func scaleLength(ctx context.Context, s *stage) error {
	// A player gives up on a playlist after 10 s, and a viewer long before.
	f := lengthFigures{
		indexed:   figure{name: "seconds to index", floor: 0.25},
		cpu:       figure{name: "CPU seconds to index", floor: 0.1},
		playlists: figure{name: "seconds to the media playlist", target: 1, floor: 0.025},
		segment:   figure{name: "seconds to the last segment but one", target: 1, floor: 0.025},
		memory:    figure{name: "peak resident MB with a long title", target: 300},
	}
	const seconds = 96
	thin := film{path: filepath.Join(s.dir, "thin.ts")}
	if err := makeThinFilm(ctx, thin.path, seconds); err != nil {
		return err
	}
	var jobs [2]string
	for job, hours := range []float64{2.4 * s.scale, 24 * s.scale} {
		repeats := int(math.Round(hours * 3600 / seconds))
		path := filepath.Join(s.dir, fmt.Sprintf("long-%d.ts", job))
		size, err := thin.repeat(ctx, path, repeats)
		if err != nil {
			return err
		}
		jobs[job] = fmt.Sprintf("%.1f h, %.0f MB", hours, float64(size)/1e6)
		for range min(s.rounds, 3) {
			if err := s.measureLength(ctx, path, repeats*seconds, &f, job); err != nil {
				return fmt.Errorf("%s: %w", jobs[job], err)
			}
		}
	}
	s.report.heading("Scale: one long title")
	s.reportGrowth(jobs, &f.indexed, &f.cpu, &f.playlists, &f.segment, &f.memory)
	return nil
}

func (s *stage) measureLength(ctx context.Context, path string, seconds int, f *lengthFigures, job int) error {
	dir, dirErr := os.MkdirTemp(s.dir, "")
	addr, addrErr := archivetest.FreeAddress()
	if err := errors.Join(dirErr, addrErr, s.bucket.PutFile(longKey, path)); err != nil {
		return err
	}
	o, err := s.launch(dir, addr)
	if err != nil {
		return err
	}
	defer o.stop()
	if err := o.poll(ctx, 50*time.Millisecond, o.hasIndexed(1)); err != nil {
		return err
	}
	f.indexed.add(job, time.Since(o.began).Seconds())
	cpu, err := o.cpu()
	if err != nil {
		return err
	}
	f.cpu.add(job, cpu.Seconds())

	began := time.Now()
	t, err := followPlaylists(ctx, "http://"+addr+"/hls/"+longKey+"/master.m3u8")
	if err != nil {
		return err
	}
	f.playlists.add(job, time.Since(began).Seconds())
	if len(t.segments) < seconds/8 {
		return fmt.Errorf("the playlist has only %d segments for %d s", len(t.segments), seconds)
	}
	began, t.check = time.Now(), checkPackets
	if err := t.verify(ctx, t.segments[len(t.segments)-2:][:1]); err != nil {
		return err
	}
	f.segment.add(job, time.Since(began).Seconds())
	peak, err := o.peakResident()
	f.memory.add(job, float64(peak)/1e6)
	return err
}
