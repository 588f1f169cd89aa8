//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"origin/internal/load"
)

// tracks measures how much of a cold title leaves the bucket when one viewer plays all
// of it as CMAF, with its video and its audio in separate requests and no disk cache.
func tracks(ctx context.Context, s *stage) error {
	keys, sizes := []string{"film-0.ts", "film-1.mp4", "film-2.mkv"}, map[string]int64{}
	for _, key := range keys {
		path := filepath.Join(s.dir, key)
		_, err := output(ctx, "ffmpeg", "-v", "error", "-nostdin", "-i", s.film.path, "-map", "0:v", "-map", "0:a", "-map", "0:a", "-c", "copy", path)
		if err != nil {
			return err
		}
		info, err := os.Stat(path)
		if err != nil {
			return err
		}
		sizes[key] = info.Size()
		if err := s.bucket.PutFile(key, path); err != nil {
			return err
		}
	}
	srv, err := s.startServer(ctx, "origin", s.startOrigin, site{core: anyCore, keys: keys, settings: []string{"ORIGIN_CACHE_DISKS=[]"}})
	if err != nil {
		return err
	}

	rows, worst := [][]string{{"", "MB", "read MB", "to its size", "requests"}}, 0.0
	for _, key := range keys {
		s.bucket.ResetCounts()
		report, err := load.Run(ctx, load.Options{
			URLs: []string{"http://" + srv.site.addr + cmaf.paths([]string{key})[0]}, Viewers: 1, Duration: time.Minute,
			Buffer: viewerBuffer, Preload: filmSeconds, Verify: cmaf.verify, // more segments than there are
		})
		if err != nil {
			return err
		}
		if report.Preloaded != 1 {
			return fmt.Errorf("%s did not play: %+v", key, report.Errors)
		}
		read := s.bucket.Counts()
		times := float64(read.Bytes) / float64(sizes[key])
		rows, worst = append(rows, []string{
			filepath.Ext(key), fmt.Sprintf("%.1f", float64(sizes[key])/1e6), fmt.Sprintf("%.1f", float64(read.Bytes)/1e6),
			fmt.Sprintf("%.3f", times), strconv.Itoa(read.Reads),
		}), max(worst, times)
	}
	s.report.heading("Tracks: a cold title with two audio tracks, played as CMAF with no disk cache")
	s.report.table(rows)
	s.report.atMost("bytes read for a cold CMAF title, to its size", worst, 1.05)
	return nil
}
