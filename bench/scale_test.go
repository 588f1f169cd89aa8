//go:build linux

package main

import (
	"log/slog"
	"path/filepath"
	"testing"
	"time"

	"origin/internal/tier"
	"origin/internal/tier/policy"
)

func TestTheCacheAcceptsALibrarysRuns(t *testing.T) {
	l := &library{dir: t.TempDir(), titles: 2}
	if err := l.stock(t.Context(), 0); err != nil {
		t.Fatal(err)
	}
	cache, err := tier.Open(tier.Options{
		Disks: []tier.Disk{{Path: filepath.Join(l.dir, "cache"), Size: 1 << 20}}, Policy: policy.PFP, Period: time.Hour, Log: slog.Default(),
	})
	if err != nil {
		t.Fatal(err)
	}
	defer cache.Close()
	last := libraryStream(1).Chunk(chunksPerTitle - 1)
	cache.Await(t.Context(), last.Title)
	f := cache.Get(last)
	if f == nil {
		t.Fatal("a run is missing, or fails its checksum")
	}
	f.Release()
}
