//go:build linux

package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// index measures how fast a title is indexed, and in how much memory.
func index(ctx context.Context, s *stage) error {
	if err := indexSpeed(ctx, s); err != nil {
		return err
	}
	return indexMemory(ctx, s)
}

func indexSpeed(ctx context.Context, s *stage) error {
	const repeats = 10 // so that ffmpeg's start-up is a small part of its time
	path := filepath.Join(s.dir, "long.ts")
	size, err := s.film.repeat(ctx, path, repeats)
	if err != nil {
		return err
	}
	defer os.Remove(path)

	names := []string{"origin inspect", "ffmpeg -c copy"}
	commands := [][]string{
		{s.origin, "inspect", path},
		{"ffmpeg", "-v", "error", "-nostdin", "-y", "-i", path, "-c", "copy", "-f", "mpegts", os.DevNull},
	}
	seconds := make([]samples, len(commands))
	for round := range s.rounds {
		for i := range inTurn(round, len(commands)) {
			start := time.Now()
			if _, err := output(ctx, commands[i][0], commands[i][1:]...); err != nil {
				return err
			}
			seconds[i] = append(seconds[i], time.Since(start).Seconds())
		}
	}

	s.report.heading("Index: a %.0f MB film in the page cache", float64(size)/1e6)
	rows := [][]string{{"", "seconds", "range", "to ffmpeg", "MB/s"}}
	for i, t := range seconds {
		rows = append(rows, []string{
			names[i], t.format("%.2f"), t.spread("%.2f"), t.ratio(seconds[1]), fmt.Sprintf("%.0f", float64(size)/1e6/t.median()),
		})
	}
	s.report.table(rows)
	s.report.atMost("indexing time, to ffmpeg's", seconds[0].median()/seconds[1].median(), 1)
	return nil
}

func indexMemory(ctx context.Context, s *stage) error {
	path := filepath.Join(s.dir, "big.ts")
	size, err := s.film.repeat(ctx, path, int(math.Ceil(s.bigTitle*1e9/float64(len(s.film.content)))))
	if err != nil {
		return err
	}
	defer os.Remove(path)

	peak, err := s.peakMemory(ctx, s.origin, "inspect", path)
	if err != nil {
		return err
	}
	s.report.heading("Index: a %.1f GB title", float64(size)/1e9)
	s.report.atMost("peak resident memory in MB", float64(peak)/1e6, 100)
	return nil
}

// peakMemory runs a command under GNU time. Asking the kernel from here would
// not do: a child's peak starts at that of the process that spawned it.
func (s *stage) peakMemory(ctx context.Context, command ...string) (int64, error) {
	path := filepath.Join(s.dir, "peak")
	if _, err := output(ctx, "time", append([]string{"--format", "%M", "--output", path}, command...)...); err != nil {
		return 0, err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	kibibytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
	return kibibytes << 10, err
}
