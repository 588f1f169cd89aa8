package node

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"origin/internal/admin"
	"origin/internal/archive"
	"origin/internal/config"
	"origin/internal/derive"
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
	n.derived, err = store.Open(store.Options{
		Location: storeLocation(n.config), Size: int64(n.config.Derive.Size), Shared: len(n.config.Cluster.Etcd) > 0 && n.config.Derive.Store != "",
		Evicted: func(ctx context.Context, key string) { _ = n.catalog.Derived(ctx, key) }, // or else at its next request
		Log:     n.log, Metrics: n.metrics,
	})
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

// noSharedStore is why a cluster may make no tracks. A player's requests go to any node, and
// each node's encode of a title would be another version.
const noSharedStore = "a cluster makes tracks only if its nodes share a store; set derive.store to the same prefix or network folder on each"

func lacksSharedStore(c config.Config) bool { return len(c.Cluster.Etcd) > 0 && c.Derive.Store == "" }

// startJobs returns a channel that signals when a title has gained a track.
func (n *Node) startJobs() <-chan struct{} {
	c, made := n.config, make(chan struct{}, 1)
	o := derive.Options{
		FFmpeg: n.ffmpeg, Store: n.derived, Catalog: n.catalog, Archive: n.catalog.Archive(), Scheduler: n.scheduler, Link: n.link,
		Ladder: derive.LadderPolicy(c.Derive.Ladder), Expected: n.tier.Expected, State: c.State, Log: n.log, Metrics: n.metrics,
		Made: func(source archive.Object, task derive.Task, profile string) {
			n.webhooks.Made(source, task, profile)
			select {
			case made <- struct{}{}:
			default:
			}
		},
	}
	if n.ffmpeg != nil && lacksSharedStore(c) {
		n.log.Warn(noSharedStore)
		o.FFmpeg = nil
	}
	n.jobs = derive.Start(o)
	n.onClose(n.jobs.Close)
	return made
}

func (n *Node) deriveInfo() admin.DeriveInfo {
	info := admin.DeriveInfo{Store: n.config.DeriveStore(), Ladder: n.config.Derive.Ladder}
	if n.ffmpeg == nil {
		info.Error = fmt.Sprintf("%v; %s", n.noFFmpeg, withFFmpeg)
		return info
	}
	if info.FFmpeg, info.Version = true, n.ffmpeg.Version; lacksSharedStore(n.config) {
		info.Error = noSharedStore
	}
	return info
}

// checkFFmpeg takes it for a fault only if ffmpeg is broken, or is not where the settings say.
func checkFFmpeg(ctx context.Context, c config.Config) Finding {
	f := Finding{Subject: "ffmpeg", OK: true}
	switch tool, err := findFFmpeg(ctx, c); {
	case errors.Is(err, ffmpeg.ErrMissing):
		f.Detail = fmt.Sprintf("%v; %s", err, withFFmpeg)
		f.Warning = c.Derive.FFmpeg != config.FFmpegOff || c.Derive.Ladder != config.LadderNever
	case err != nil:
		f.OK, f.Detail = false, err.Error()+"; correct derive.ffmpeg"
	case !tool.Has("libx264"):
		f.Warning, f.Detail = true, tool.Path+" has no libx264, so it cannot encode video; install a build that has"
	case lacksSharedStore(c):
		f.Warning, f.Detail = true, noSharedStore
	default:
		f.Detail = fmt.Sprintf("found %s, version %s", tool.Path, tool.Version)
	}
	return f
}

// checkStore writes a file and deletes it, since a bucket may allow one and not the other.
func checkStore(ctx context.Context, c config.Config) (string, error) {
	if storeIsFolder(c) {
		return checkFolder(c.Derive.Store, c.Derive.Size)
	}
	bucket, err := archive.Open(storeLocation(c))
	if err != nil {
		return "", err
	}
	defer bucket.Close()
	key := ".check-" + rand.Text()
	if _, err = bucket.ListDir(ctx, key); err == nil {
		err = bucket.Put(ctx, key, strings.NewReader("origin check"), archive.PutOptions{})
	}
	if err != nil {
		return "", err
	}
	return "listed, wrote, read and deleted in it", cmp.Or(readOneByte(ctx, bucket, key), bucket.Delete(ctx, key))
}
