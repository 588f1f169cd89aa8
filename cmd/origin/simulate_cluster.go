package main

import (
	"io"
	"os"
	"time"

	"origin/internal/sim/clustersim"
)

type simulateClusterCmd struct {
	Servers  []int         `default:"1,8,32,128,1024" help:"The sizes of cluster to compare, each from 1 to 1024."`
	Slots    int           `default:"10" help:"How many viewers a server can feed, from 2 to 1000, and at most 65536 in a cluster."`
	Load     float64       `default:"0.9" help:"The audience as a share of what the servers can feed, from 0.05 to 0.95."`
	Titles   int           `default:"200" help:"How many titles there are, up to 2000."`
	Zipf     float64       `default:"0.271" help:"The exponent of their popularity, from 0 to 5."`
	Runs     int           `default:"1200" help:"How many chunks a title has, from 10 to 5000."`
	RunTime  time.Duration `default:"6s" help:"How long a chunk plays, from 100ms to 1m."`
	Jitter   time.Duration `default:"500ms" help:"The most by which a player is late with a request, up to 1m."`
	Herded   float64       `default:"0.2" help:"The share of viewers who come in herds, from 0 to 1."`
	Herds    int           `default:"10" help:"How many herds they form, up to 10000. Each starts one title together."`
	Patience time.Duration `default:"6s" help:"The longest that a viewer waits for a slot, up to 1h."`
	Seed     uint64        `default:"1" help:"Decides who comes when."`
	JSON     bool          `help:"Write the report as JSON."`
}

func (c *simulateClusterCmd) Run() error { return c.run(os.Stdout) }

func (c *simulateClusterCmd) run(out io.Writer) error {
	report, err := clustersim.Comparison{
		Servers: c.Servers, Slots: c.Slots, Load: c.Load, Titles: c.Titles, Zipf: c.Zipf, Chunks: c.Runs, ChunkTime: c.RunTime,
		Jitter: c.Jitter, Herded: c.Herded, Herds: c.Herds, Patience: c.Patience, Seed: c.Seed,
	}.Run()
	if err != nil {
		return err
	}
	return writeReport(out, c.JSON, report, report.WriteTable)
}
