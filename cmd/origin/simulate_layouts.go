package main

import (
	"time"

	"origin/internal/config"
	"origin/internal/sim/cyclesim"
)

type simulateLayoutsCmd struct {
	Disks     int           `default:"8" help:"How many disks the shelf has, up to 64."`
	Bandwidth config.Rate   `default:"100MiB/s" help:"Each disk's transfer rate."`
	Seek      time.Duration `default:"10ms" help:"Its time to a read's first byte."`
	Cycle     time.Duration `default:"6s" help:"The play time that one turn reads, as sched.cycle."`
	Length    time.Duration `default:"5m" help:"How long to simulate."`
	Seed      uint64        `default:"1" help:"Decides which viewer watches which title."`
	JSON      bool          `help:"Write the report as JSON."`
}

func (c *simulateLayoutsCmd) Run() error {
	rows, err := cyclesim.Layouts{
		Disk:  cyclesim.Hardware{Bandwidth: float64(c.Bandwidth), Seek: c.Seek},
		Disks: c.Disks, Cycle: c.Cycle, Length: c.Length, Seed: c.Seed,
	}.Run()
	if err != nil {
		return err
	}
	return printRows(c.JSON, rows, cyclesim.WriteLayouts)
}
