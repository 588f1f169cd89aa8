package config

import (
	"fmt"
	"time"

	shelf "origin/internal/tier/place"
)

// validate returns every fault in cfg.
func validate(cfg Config, given places) error {
	c := checker{given: given}

	c.listeners(cfg.Listen, cfg.Admin)
	c.folders(cfg)
	c.access(cfg)
	c.cluster(cfg)
	c.cdn(cfg)
	c.encryption(cfg)
	c.derive(cfg)
	c.webhooks(cfg.Webhooks)

	c.archiveURL("archive.url", cfg.Archive.URL)
	c.endpoint("archive.endpoint", cfg.Archive.Endpoint)
	c.oneOf("archive.addressing", cfg.Archive.Addressing, "auto", "path", "virtual")
	c.proxy("archive.proxy", cfg.Archive.Proxy)
	atLeast(&c, "archive.timeouts.connect", cfg.Archive.Timeouts.Connect, time.Millisecond)
	atLeast(&c, "archive.timeouts.first_byte", cfg.Archive.Timeouts.FirstByte, time.Millisecond)
	atLeast(&c, "archive.timeouts.progress", cfg.Archive.Timeouts.Progress, time.Millisecond)

	c.oneOf("catalog.mode", cfg.Catalog.Mode, ModeScan, ModeOnDemand)
	atLeast(&c, "catalog.rescan", cfg.Catalog.Rescan, time.Millisecond)
	atLeast(&c, "catalog.memory", cfg.Catalog.Memory, MiB)

	c.oneOf("cache.policy", cfg.Cache.Policy, "pfp", "pfp-paper", "lru")
	atLeast(&c, "cache.period", cfg.Cache.Period, time.Second)
	c.oneOf("hls.container", cfg.HLS.Container, "auto", "ts", "cmaf")
	c.oneOf("cache.layout", cfg.Cache.Layout, LayoutReplicate, LayoutStripe)
	if cfg.Cache.Scrub != 0 {
		atLeast(&c, "cache.scrub", cfg.Cache.Scrub, time.Second)
	}
	if n := len(cfg.Cache.Disks); n > shelf.MaxDisks {
		c.failf("cache.disks", "has %d disks; the most is %d", n, shelf.MaxDisks)
	}
	for i, disk := range cfg.Cache.Disks {
		atLeast(&c, fmt.Sprintf("cache.disks[%d].size", i), disk.Size, MiB)
	}

	atLeast(&c, "window.memory", cfg.Window.Memory, 32*MiB)
	between(&c, "window.patience", cfg.Window.Patience, 0, time.Minute)
	between(&c, "window.loss", cfg.Window.Loss, 0, 1)

	c.oneOf("sched.policy", cfg.Sched.Policy, "proportional", "round-robin")
	between(&c, "sched.cycle", cfg.Sched.Cycle, 2*time.Second, 30*time.Second)
	if cfg.Sched.Smoothing != 0 {
		between(&c, "sched.smoothing", cfg.Sched.Smoothing, 1.5, 1000)
	}

	atLeast(&c, "timeouts.header", cfg.Timeouts.Header, time.Millisecond)
	atLeast(&c, "timeouts.idle", cfg.Timeouts.Idle, time.Millisecond)
	atLeast(&c, "timeouts.send", cfg.Timeouts.Send, time.Millisecond)
	atLeast(&c, "timeouts.shutdown", cfg.Timeouts.Shutdown, 0)

	c.oneOf("log.level", cfg.Log.Level, "debug", "info", "warn", "error")
	c.oneOf("log.format", cfg.Log.Format, "text", "json")

	return c.err()
}
