//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"origin/internal/archive/archivetest"
)

// megabit is 1 Mb/s in bytes a second.
const megabit = 125_000

// standardTitle is of 1 Mb/s. No viewer can fetch to its end within a scene, which
// would take load off the link.
var standardTitle = medium{resolution: "320x180", video: "850k", audio: "64k", seconds: 240, extension: ".ts"}

// A testbed is one origin with default settings on a stage. It keeps its folder
// and its public address across restarts.
type testbed struct {
	*stage
	name      string
	addr      string
	objects   int // videos in the bucket
	origin    *timedOrigin
	bandwidth bandwidthLog
}

func newTestbed(s *stage, name string) (*testbed, error) {
	addr, err := archivetest.FreeAddress()
	return &testbed{stage: s, name: name, addr: addr}, err
}

// putTitles puts n copies of a medium in the bucket. It returns their playlists'
// URLs, and what one viewer takes of the link in bytes a second.
func (t *testbed) putTitles(ctx context.Context, prefix string, m medium, n int) (urls []string, each float64, err error) {
	src, err := t.generate(ctx, m)
	if err != nil {
		return nil, 0, err
	}
	urls, err = t.putFiles(prefix, src.path, n)
	return urls, src.bytesPerSecond, err
}

func (t *testbed) putFiles(prefix, path string, n int) (urls []string, err error) {
	for i := range n {
		key := fmt.Sprintf("%s-%d%s", prefix, i, filepath.Ext(path))
		if err := t.bucket.PutFile(key, path); err != nil {
			return nil, err
		}
		t.objects++
		urls = append(urls, t.playlistURL(key))
	}
	return urls, nil
}

// putLadders is putTitles for n ladders, whose rungs are given from the lowest up.
// What a viewer takes is that of the lowest.
func (t *testbed) putLadders(ctx context.Context, n int, rungs ...medium) (urls []string, each float64, err error) {
	for r, m := range rungs {
		src, err := t.generate(ctx, m)
		if err != nil {
			return nil, 0, err
		}
		for i := range n {
			if err := t.bucket.PutFile(rungKey(i, m), src.path); err != nil {
				return nil, 0, err
			}
			t.objects++
			if r == 0 {
				urls, each = append(urls, t.playlistURL(filepath.Dir(rungKey(i, m)))), src.bytesPerSecond
			}
		}
	}
	return urls, each, nil
}

func rungKey(ladder int, m medium) string {
	return fmt.Sprintf("ladder-%d/film_%s%s", ladder, m.video, m.extension)
}

func (t *testbed) playlistURL(key string) string {
	return "http://" + t.addr + "/hls/" + key + "/master.m3u8"
}

// startOn stops the origin if one runs, limits the link to so many bytes a second,
// and starts one on the same state. Zero means no limit.
func (t *testbed) startOn(ctx context.Context, link float64) (err error) {
	t.stop()
	t.bucket.SetBandwidth(int64(link))
	if t.origin, err = t.launch(t.dir, t.addr); err != nil {
		return err
	}
	t.bandwidth.follow(t.origin.admin)
	return t.origin.poll(ctx, 50*time.Millisecond, t.origin.ready)
}

func (t *testbed) stop() {
	if t.origin != nil {
		t.origin.stop()
	}
}

// index has an origin index all that is in the bucket, with no limit on the link.
func (t *testbed) index(ctx context.Context) error {
	if err := t.startOn(ctx, 0); err != nil {
		return err
	}
	return t.origin.poll(ctx, 200*time.Millisecond, t.origin.hasIndexed(t.objects))
}

// forgetLink stops the origin, and deletes what it has learned of its link.
func (t *testbed) forgetLink() error {
	t.stop()
	if err := os.Remove(filepath.Join(t.dir, "state", "link.v1.json")); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// firstStart starts an origin that knows every title, and nothing of its link.
func (t *testbed) firstStart(ctx context.Context, link float64) error {
	if err := t.index(ctx); err != nil {
		return err
	}
	if err := t.forgetLink(); err != nil {
		return err
	}
	return t.startOn(ctx, link)
}
