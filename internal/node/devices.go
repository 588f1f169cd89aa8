package node

import (
	"path/filepath"
	"strings"
	"time"

	"origin/internal/config"
	"origin/internal/sched"
	"origin/internal/tier"
)

// archiveGuess, 1 Gb/s, is assumed for the archive's bandwidth until reads measure it.
// Disks need no guess: a disk limits nothing until it is found to be saturated.
const archiveGuess = 125e6

func (n *Node) openScheduler() {
	c := n.config
	n.link = sched.NewDevice(sched.Spec{
		Kind: "archive", Name: "archive",
		Bandwidth: float64(c.Archive.Bandwidth), Guess: archiveGuess, Seek: c.Archive.Seek, Overlaps: true,
	})
	devices := []*sched.Device{n.link}
	for _, d := range c.Cache.Disks {
		device := sched.NewDevice(sched.Spec{
			Kind: "disk", Name: "disk " + d.Path, Bandwidth: float64(d.Bandwidth), Seek: d.Seek, Striped: striped(c.Cache),
		})
		devices, n.disks = append(devices, device), append(n.disks, tier.Disk{Path: d.Path, Size: int64(d.Size), Device: device})
	}
	store := sched.Spec{Kind: "derived", Name: "derived store", Overlaps: true}
	if !storeIsFolder(c) {
		store.Guess = archiveGuess
	}
	n.storeLink = sched.NewDevice(store)
	devices = append(devices, n.storeLink)
	settings := sched.Settings{
		Policy: sched.Policy(c.Sched.Policy), Cycle: c.Sched.Cycle,
		Egress: float64(c.Sched.Egress), Memory: int64(c.Window.Memory), Patience: c.Window.Patience, Edge: c.CDN.Enabled,
	}
	memo := linkMemo{path: filepath.Join(c.State, linkFile), archive: c.Archive.Endpoint + " " + c.Archive.URL, log: n.log}
	n.scheduler = sched.New(settings, devices, n.metrics)
	n.scheduler.Recall(n.link, memo.load(time.Now()))
	n.onClose(memo.keep(func() sched.Knowledge { return n.scheduler.Knowledge(n.link) }))
}

// setBandwidths takes settings that have the node's disks, in the same order.
func (n *Node) setBandwidths(c config.Config) {
	n.scheduler.SetBandwidth(n.link, float64(c.Archive.Bandwidth))
	for i, d := range c.Cache.Disks {
		n.scheduler.SetBandwidth(n.disks[i].Device, float64(d.Bandwidth))
	}
	n.scheduler.SetEgress(float64(c.Sched.Egress))
}

func storeIsFolder(c config.Config) bool { return !strings.Contains(c.DeriveStore(), "://") }

func striped(c config.Cache) bool { return c.Layout == config.LayoutStripe && len(c.Disks) > 1 }
