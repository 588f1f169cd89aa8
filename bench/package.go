//go:build linux

package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"origin/internal/media"
	"origin/internal/packager"
)

// packaging measures the CPU that it takes to make blocks from each container.
func packaging(ctx context.Context, s *stage) error {
	const repeats = 10 // so that ffmpeg's start-up is a small part of its time
	for _, container := range []string{"ts", "mp4"} {
		path := filepath.Join(s.dir, "long."+container)
		if _, err := s.film.repeat(ctx, path, repeats); err != nil {
			return err
		}
		if err := packagingFrom(ctx, s, path); err != nil {
			return err
		}
	}
	return nil
}

func packagingFrom(ctx context.Context, s *stage, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	src := media.ReaderAt(file, info.Size())
	x, err := packager.Build(src)
	if err != nil {
		return err
	}

	contenders := []struct {
		name string
		who  int // whose CPU time it takes
		run  func() error
	}{
		{"origin", syscall.RUSAGE_SELF, func() (err error) {
			for n := 0; n < len(x.Streams[0].Blocks) && err == nil; n++ {
				err = packager.WriteTS(io.Discard, x, src, 0, n, n+1)
			}
			return err
		}},
		{"ffmpeg -c copy", syscall.RUSAGE_CHILDREN, func() error {
			_, err := output(ctx, "ffmpeg", "-v", "error", "-nostdin", "-y", "-i", path, "-c", "copy", "-f", "mpegts", os.DevNull)
			return err
		}},
		{"origin, TS segments", syscall.RUSAGE_SELF, func() error { return muxAll(packager.OpenTS(x, 0), src) }},
		{"origin, CMAF segments", syscall.RUSAGE_SELF, func() error { return muxAll(packager.OpenCMAF(x, 0), src) }},
	}
	perGB := make([]samples, len(contenders))
	for round := range s.rounds {
		for i := range inTurn(round, len(contenders)) {
			c := contenders[i]
			before := usedCPU(c.who)
			if err := c.run(); err != nil {
				return err
			}
			perGB[i] = append(perGB[i], (usedCPU(c.who)-before).Seconds()*1e9/float64(x.Streams[0].Size))
		}
	}

	s.report.heading("Package: %.0f MB of %s in the page cache, for each GB that it makes as MPEG-TS", float64(info.Size())/1e6, x.Container)
	rows := [][]string{{"", "CPU s/GB", "range", "to ffmpeg", "GB/s"}}
	for i, t := range perGB {
		rows = append(rows, []string{contenders[i].name, t.format("%.2f"), t.spread("%.2f"), t.ratio(perGB[1]), fmt.Sprintf("%.2f", 1/t.median())})
	}
	s.report.table(rows)
	s.report.atMost("CPU seconds to package a GB from "+x.Container, perGB[0].median(), 1)
	s.report.atMost("CPU to package "+x.Container+" as CMAF, to MPEG-TS", perGB[3].median()/perGB[2].median(), 1)
	return nil
}

// muxAll makes an output a chunk at a time, as it is made for a player.
func muxAll(o packager.Output, src media.Source) (err error) {
	for n := 0; n < o.Count() && err == nil; n++ {
		err = o.Muxer.Mux(io.Discard, src, &o, n, n+1)
	}
	return err
}

func usedCPU(who int) time.Duration {
	var u syscall.Rusage
	_ = syscall.Getrusage(who, &u) // it fails only for an unknown who
	return time.Duration(u.Utime.Nano() + u.Stime.Nano())
}
