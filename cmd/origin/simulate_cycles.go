package main

import (
	"time"

	"origin/internal/config"
	"origin/internal/sim/cyclesim"
)

type simulateCyclesCmd struct {
	Bandwidth config.Rate   `default:"100MiB/s" help:"The disk's transfer rate."`
	Seek      time.Duration `default:"10ms" help:"Its time to a read's first byte."`
	Mix       string        `default:"mixed" enum:"mixed,paper" help:"The streams: mixed GOP lengths and rates, or the paper's PAL and NTSC."`
	Cycle     time.Duration `default:"6s" help:"The play time that one turn reads, as sched.cycle."`
	Length    time.Duration `default:"3m" help:"How long to simulate."`
	Seed      uint64        `default:"1" help:"Decides which viewer watches which kind of stream."`
	JSON      bool          `help:"Write the report as JSON."`
}

func (c *simulateCyclesCmd) Run() error {
	rows, err := cyclesim.Comparison{
		Disk:  cyclesim.Hardware{Bandwidth: float64(c.Bandwidth), Seek: c.Seek},
		Kinds: cyclesim.Mixes[c.Mix], Cycle: c.Cycle, Length: c.Length, Seed: c.Seed,
	}.Run()
	if err != nil {
		return err
	}
	return printRows(c.JSON, rows, cyclesim.WriteTable)
}
