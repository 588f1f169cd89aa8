package main

import "origin/internal/sim/disksim"

type simulateDisksCmd struct {
	Disks    int     `default:"20" help:"How many disks there are, up to 64."`
	Slots    int     `default:"14" help:"How many titles each holds."`
	Streams  int     `default:"30" help:"How many viewers each can feed."`
	Titles   int     `default:"200" help:"How many titles there are."`
	Zipf     float64 `default:"0.271" help:"The exponent of their popularity."`
	Load     float64 `default:"440" help:"The mean number of viewers, if none were refused."`
	Copies   string  `default:"auto" help:"Titles x copies, the most popular first, such as 3x4,22x3; the rest have one. With auto the server chooses."`
	Arrivals int     `default:"12000000" help:"How many viewers to simulate for each routing."`
	Seed     uint64  `default:"1" help:"Decides who comes when."`
	JSON     bool    `help:"Write the report as JSON."`
}

func (c *simulateDisksCmd) Run() error {
	rows, err := disksim.Comparison{
		Disks: c.Disks, Slots: c.Slots, Streams: c.Streams, Titles: c.Titles,
		Zipf: c.Zipf, Load: c.Load, Copies: c.Copies, Arrivals: c.Arrivals, Seed: c.Seed,
	}.Run()
	if err != nil {
		return err
	}
	return printRows(c.JSON, rows, disksim.WriteTable)
}
