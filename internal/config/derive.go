package config

import (
	"cmp"
	"path/filepath"
	"strings"
)

// Derive says what is made with ffmpeg, and where that is kept.
type Derive struct {
	FFmpeg string `yaml:"ffmpeg"` // FFmpegAuto, FFmpegOff or a path
	Store  string `yaml:"store"`  // a folder or s3://bucket/prefix; see Config.DeriveStore
	Size   Size   `yaml:"size"`   // the store's budget; 0 means one that suits it
	Ladder string `yaml:"ladder"` // LadderNever, LadderPopular or LadderAlways
}

// The values of Derive.FFmpeg that are no path.
const (
	FFmpegAuto = "auto"
	FFmpegOff  = "off"
)

// The values of Derive.Ladder.
const (
	LadderNever   = "never"
	LadderPopular = "popular"
	LadderAlways  = "always"
)

// DeriveStore returns the folder or the prefix for derived tracks and pictures.
func (c Config) DeriveStore() string {
	return cmp.Or(c.Derive.Store, filepath.Join(c.State, "derived"))
}

func (c *checker) derive(cfg Config) {
	d := cfg.Derive
	if d.FFmpeg == "" {
		c.failf("derive.ffmpeg", "must be auto, off or the path of ffmpeg")
	}
	if c.oneOf("derive.ladder", d.Ladder, LadderNever, LadderPopular, LadderAlways); d.Ladder == LadderPopular && cfg.Cache.Policy != "pfp" {
		c.failf("derive.ladder", "popular needs the forecast that only cache.policy pfp makes; use that policy, or always or never")
	}
	c.archiveURL("derive.store", d.Store)
	if store, archive := asPrefix(d.Store), asPrefix(cfg.Archive.URL); strings.HasPrefix(store, "s3://") && strings.HasPrefix(archive, "s3://") &&
		(strings.HasPrefix(store, archive) || strings.HasPrefix(archive, store)) {
		c.failf("derive.store", "overlaps archive.url, so its files would be listed as titles; use another bucket, or a prefix beside the archive's")
	}
}

func asPrefix(url string) string { return strings.TrimSuffix(url, "/") + "/" }
