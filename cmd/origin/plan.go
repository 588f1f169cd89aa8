package main

import (
	"context"
	"os"
	"os/signal"
	"time"

	"origin/internal/capacity"
	"origin/internal/config"
)

type planCmd struct {
	Viewers int           `default:"1000" help:"The mean number of viewers at the busiest hour."`
	Titles  int           `default:"1000" help:"How many titles the disks should hold."`
	Rates   []config.Rate `default:"4.3Mb/s" aliases:"rate" help:"The bit rates that each title is kept in. Viewers are spread evenly over them."`
	Length  time.Duration `default:"100m" help:"How long a title lasts."`
	Zipf    float64       `default:"0.8" help:"The exponent of the titles' popularity."`
	Refusal float64       `default:"0.01" help:"The share of viewers that may be refused."`
	Memory  config.Size   `default:"32GiB" help:"The most RAM to spend on reading ahead."`

	Size        config.Size   `default:"8TB" help:"What one disk holds."`
	Bandwidth   config.Rate   `default:"150MB/s" help:"Its transfer rate."`
	Seek        time.Duration `default:"12ms" help:"Its time to a read's first byte."`
	Measure     string        `type:"existingdir" placeholder:"FOLDER" help:"Measure --bandwidth and --seek on the disk that this folder is on."`
	MeasureSize config.Size   `default:"1GiB" help:"The size of the temporary file to measure with."`

	JSON bool `help:"Write the report as JSON."`
}

func (c *planCmd) Run() error {
	q := capacity.Question{
		Viewers: c.Viewers, Titles: c.Titles, Length: c.Length, Zipf: c.Zipf, Refusal: c.Refusal, Memory: int64(c.Memory),
		Disk: capacity.Disk{Size: int64(c.Size), Bandwidth: float64(c.Bandwidth), Seek: c.Seek.Seconds()},
	}
	for _, rate := range c.Rates {
		q.Rates = append(q.Rates, float64(rate))
	}
	if err := q.Check(); err != nil {
		return err
	}
	if c.Measure != "" {
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
		defer stop()
		if err := q.Disk.Measure(ctx, c.Measure, int64(c.MeasureSize)); err != nil {
			return err
		}
	}
	answer, err := q.Answer()
	if err != nil {
		return err
	}
	return writeReport(os.Stdout, c.JSON, answer, answer.Write)
}
