package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"origin/internal/config"
	"origin/internal/sim/cachesim"
	"origin/internal/sim/workload"
	"origin/internal/trace"
)

type simulateCacheCmd struct {
	Trace    string              `xor:"demand" placeholder:"FILE" help:"CSV with time,title and optionally bytes,watched. - is standard input."`
	Workload string              `xor:"demand" placeholder:"NAME" help:"Generate demand: zipf, rise-and-fade, flash-crowds, scans, long-tail or early-leaving."`
	Capacity []cachesim.Capacity `default:"1%,5%,10%" help:"Disk sizes: bytes (titles, if the trace has no sizes), 2TB or 10%."`
	Policy   []string            `placeholder:"NAME" help:"Only these of pfp, pfp-paper, lru, fifo, lfu, s3fifo and belady."`
	Period   string              `placeholder:"1h" help:"The setting cache.period, on which pfp-paper depends."`
	JSON     bool                `help:"Write the results as JSON."`
	SVG      string              `placeholder:"FILE" help:"Draw the miss curve in this file."`

	Titles   int     `group:"Generated demand" default:"2000" help:"Titles of 1GB in the catalogue."`
	Viewings int     `group:"Generated demand" default:"100000" help:"Viewings, two a second."`
	Skew     float64 `group:"Generated demand" default:"1" help:"The Zipf exponent of popularity."`
	Seed     uint64  `group:"Generated demand" default:"1" help:"The same seed gives the same demand."`
	Save     string  `group:"Generated demand" placeholder:"FILE" help:"Write the demand to this file as a trace."`
}

func (c *simulateCacheCmd) Run() error { return c.run(os.Stdout, os.Stderr) }

func (c *simulateCacheCmd) run(stdout, stderr io.Writer) error {
	period, err := c.period()
	if err != nil {
		return err
	}
	t, err := c.load(stderr)
	if err != nil {
		return err
	}
	demand := cachesim.NewDemand(t.Viewings)
	var capacities []int64
	for _, given := range c.Capacity {
		capacity := given.For(demand)
		capacities = append(capacities, capacity)
		if !demand.Fits(capacity) {
			t.Notes = append(t.Notes, fmt.Sprintf("nothing fits in %d bytes; give a size such as 500GB, or a percentage", capacity))
		}
	}
	if len(capacities) == 0 {
		return errors.New("--capacity is empty; give a size such as 500GB, or a percentage")
	}
	slices.Sort(capacities)
	capacities = slices.Compact(capacities)
	for _, note := range t.Notes {
		fmt.Fprintln(stderr, "note:", note)
	}

	policies := c.Policy
	if len(policies) == 0 {
		policies = cachesim.Policies
	}
	bar := newProgress(stderr, "simulating", int64(demand.Viewings()*len(policies)*len(capacities)))
	results, err := demand.Sweep(policies, capacities, cachesim.Options{Period: period, Progress: bar.add})
	bar.end()
	if err != nil {
		return err
	}

	report := cachesim.Report{Demand: demand, Sized: t.Sized, Results: results}
	return errors.Join(writeReport(stdout, c.JSON, results, report.WriteTable), writeIfNamed(c.SVG, report.WriteSVG))
}

func (c *simulateCacheCmd) period() (time.Duration, error) {
	period, err := config.ParseDuration(cmp.Or(c.Period, config.Default().Cache.Period.String()))
	if err == nil && period < time.Second {
		err = fmt.Errorf("--period is %s; the least is 1s", c.Period)
	}
	return period, err
}

func (c *simulateCacheCmd) load(stderr io.Writer) (*trace.Trace, error) {
	switch {
	case c.Workload != "":
		viewings, err := workload.Generate(workload.Options{
			Name: c.Workload, Titles: c.Titles, Viewings: c.Viewings, Skew: c.Skew, Seed: c.Seed,
		})
		if err != nil {
			return nil, err
		}
		err = writeIfNamed(c.Save, func(w io.Writer) error { return trace.Write(w, viewings) })
		return &trace.Trace{Viewings: viewings, Sized: true}, err
	case c.Trace == "":
		return nil, errors.New("give --trace FILE, or --workload zipf to generate demand")
	case c.Save != "":
		return nil, errors.New("--save is for demand that --workload generates")
	}
	return readTrace(c.Trace, stderr)
}

func readTrace(path string, stderr io.Writer) (*trace.Trace, error) {
	f := os.Stdin
	if path != "-" {
		var err error
		if f, err = os.Open(path); err != nil {
			return nil, err
		}
		defer f.Close()
	}
	var size int64
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	bar := newProgress(stderr, "reading", size)
	defer bar.end()
	t, err := trace.Read(io.TeeReader(f, bar))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}

func writeIfNamed(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(write(f), f.Close())
}
