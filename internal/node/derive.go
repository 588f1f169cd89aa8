package node

import (
	"context"
	"errors"
	"fmt"
	"time"

	"origin/internal/archive"
	"origin/internal/config"
	"origin/internal/derive/ffmpeg"
	"origin/internal/derive/store"
)

// findTimeout keeps an ffmpeg that hangs from holding up the start.
const findTimeout = 15 * time.Second

// withFFmpeg says what a node lacks without it.
const withFFmpeg = "with ffmpeg, titles that browsers cannot play would be converted, and there would be ladders, posters and storyboards"

// findFFmpeg never fails the start, since most titles play without it.
func (n *Node) findFFmpeg() {
	switch n.ffmpeg, n.noFFmpeg = findFFmpeg(context.Background(), n.config); {
	case n.ffmpeg != nil:
		n.log.Info("using ffmpeg", "path", n.ffmpeg.Path, "version", n.ffmpeg.Version)
	case !errors.Is(n.noFFmpeg, ffmpeg.ErrMissing):
		n.log.Error("going on without ffmpeg; correct derive.ffmpeg", "err", n.noFFmpeg)
	case n.config.Derive.FFmpeg != config.FFmpegOff:
		n.log.Info("no ffmpeg on the PATH; " + withFFmpeg)
	}
}

func findFFmpeg(ctx context.Context, c config.Config) (*ffmpeg.Tool, error) {
	ctx, cancel := context.WithTimeout(ctx, findTimeout)
	defer cancel()
	tool, err := ffmpeg.Find(ctx, c.Derive.FFmpeg)
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("ffmpeg did not give its version within %v", findTimeout)
	}
	return tool, err
}

func (n *Node) openDerivedStore() (err error) {
	n.derived, err = store.Open(store.Options{Location: storeLocation(n.config), Log: n.log})
	if err == nil {
		n.onClose(n.derived.Close)
	}
	return err
}

// storeLocation reaches a store in S3 with the archive's server and credentials.
func storeLocation(c config.Config) archive.Options {
	o := ArchiveOptions(c)
	o.URL = c.DeriveStore()
	return o
}
