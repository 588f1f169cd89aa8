package node

import (
	"origin/internal/config"
	"origin/internal/sched"
)

// archiveGuess, 1 Gb/s, stands for the archive's bandwidth until reads show it.
// Disks need no guess: until one is found to be saturated it limits no one.
const archiveGuess = 125e6

func (n *Node) openScheduler() {
	c := n.config
	n.link = sched.NewDevice(sched.Spec{
		Kind: "archive", Name: "archive",
		Bandwidth: float64(c.Archive.Bandwidth), Guess: archiveGuess, Seek: c.Archive.Seek, Overlaps: true,
	})
	for _, d := range c.Cache.Disks {
		n.disks = append(n.disks, diskDevice(d))
	}
	settings := sched.Settings{
		Policy: sched.Policy(c.Sched.Policy), Cycle: c.Sched.Cycle,
		Egress: float64(c.Sched.Egress), Memory: int64(c.Window.Memory),
	}
	n.scheduler = sched.New(settings, append([]*sched.Device{n.link}, n.disks...), n.metrics)
}

func diskDevice(d config.Disk) *sched.Device {
	return sched.NewDevice(sched.Spec{Kind: "disk", Name: "disk " + d.Path, Bandwidth: float64(d.Bandwidth), Seek: d.Seek})
}
