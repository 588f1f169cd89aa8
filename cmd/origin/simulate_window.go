package main

import (
	"errors"
	"time"

	"origin/internal/config"
	"origin/internal/sim/limit"
	"origin/internal/sim/windowsim"
	"origin/internal/window/keep"
)

type simulateWindowsCmd struct {
	Memory   config.Size   `default:"2GiB" help:"RAM, as window.memory."`
	Streams  int           `default:"60" help:"How many viewers the devices can feed."`
	Peak     int           `default:"150" help:"How many want to watch at the evening peak."`
	Titles   int           `default:"100" help:"How many titles there are."`
	Zipf     float64       `default:"1" help:"The exponent of their popularity."`
	Length   time.Duration `default:"20m" help:"How long each lasts."`
	Rate     config.Rate   `default:"4.3Mb/s" help:"Its rate."`
	Patience time.Duration `default:"6s" help:"How long viewers wait on average, as window.patience."`
	Loss     float64       `default:"0.01" help:"The tolerated loss, as window.loss."`
	Seed     uint64        `default:"1" help:"Decides who comes when."`
	JSON     bool          `help:"Write the report as JSON."`
}

func (c *simulateWindowsCmd) Run() error {
	const blockTime = 12 * time.Second
	blocks := int(c.Length / blockTime)
	room := int(float64(c.Memory) / (float64(max(c.Rate, 1)) * blockTime.Seconds()))
	if err := errors.Join(
		limit.Within("--length, in minutes,", c.Length.Minutes(), 1, 240),
		limit.Within("--memory, in blocks of 12 s at --rate,", room, 4, 100_000),
		limit.Within("--streams", c.Streams, 1, 5000),
		limit.Within("--peak", c.Peak, 1, 10_000),
		limit.Within("--titles", c.Titles, 1, 100_000),
		limit.Within("--zipf", c.Zipf, 0, 5),
		limit.Within("--patience, in seconds,", c.Patience.Seconds(), 0, 600),
		limit.Within("--loss", c.Loss, 0, 1),
	); err != nil {
		return err
	}
	results := windowsim.Workload{
		Titles: c.Titles, Blocks: blocks, BlockTime: blockTime, Zipf: c.Zipf,
		Arrivals: windowsim.EveningPeak(float64(c.Peak) / float64(blocks)),
		Viewers:  keep.Settings{Patience: c.Patience, Loss: c.Loss},
		Streams:  c.Streams, WarmUp: c.Length, Length: 24 * time.Hour, Seed: c.Seed,
	}.Compare(room)
	return printRows(c.JSON, results, windowsim.WriteTable)
}
