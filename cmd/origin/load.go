package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"origin/internal/config"
	"origin/internal/load"
)

type loadCmd struct {
	URLs     []string      `arg:"" name:"url" sep:"none" help:"Multivariant or media playlists of at most 4 MiB. Viewers take them in turn."`
	Viewers  int           `short:"n" default:"10" help:"How many viewers arrive, at most 10000."`
	Interval time.Duration `default:"250ms" help:"The time between arrivals."`
	Duration time.Duration `short:"d" default:"1m" help:"How long the run lasts from the first arrival."`
	Buffer   time.Duration `default:"30s" help:"How much each viewer fetches ahead."`
	CMCD     bool          `help:"Send Common Media Client Data (sid, bl, dl, pr) in the query."`
	JSON     bool          `help:"Write the report as JSON."`

	Retry     bool           `help:"Have a refused viewer ask again after Retry-After."`
	Probe     load.Probe     `default:"none" enum:"none,head,range" help:"Precede the playlist with a HEAD, or a range of two bytes: none, head or range."`
	Rendition load.Rendition `default:"first" enum:"first,lowest,highest,adaptive" help:"The variant to play: first, lowest, highest or adaptive."`
	Speed     float64        `default:"1" help:"The playback rate."`
	PauseAt   time.Duration  `placeholder:"POSITION" help:"Where in the title each viewer pauses."`
	PauseFor  time.Duration  `placeholder:"DURATION" help:"How long each viewer pauses."`
	Preload   int            `placeholder:"SEGMENTS" help:"Take this many segments, and leave without playing."`
	Download  config.Rate    `placeholder:"RATE" help:"Read the URLs as files at this rate, such as 30kB/s, in place of playing them."`
}

func (c *loadCmd) Run() error {
	ctx, stop := untilSignal()
	defer stop()

	show, erase := c.progress(os.Stderr)
	report, err := load.Run(ctx, load.Options{
		URLs: c.URLs, Viewers: c.Viewers, Interval: c.Interval, Duration: c.Duration, Buffer: c.Buffer, CMCD: c.CMCD,
		Retry: c.Retry, Probe: c.Probe, Rendition: c.Rendition, Speed: c.Speed,
		PauseAt: c.PauseAt, PauseFor: c.PauseFor, Preload: c.Preload, Download: int64(c.Download),
		Progress: show,
	})
	erase()
	if err != nil {
		return err
	}
	return c.write(os.Stdout, report)
}

func (c *loadCmd) write(w io.Writer, r load.Report) error {
	if err := writeReport(w, c.JSON, r, r.WriteText); err != nil {
		return err
	}
	if r.NeverStarted == r.Viewers && len(r.Errors) > 0 {
		return errors.New("no viewer could start")
	}
	return nil
}

// progress draws a bar on a terminal, and elsewhere prints a line every 5 s.
func (c *loadCmd) progress(f *os.File) (show func(load.Report), erase func()) {
	if !term.IsTerminal(int(f.Fd())) {
		return func(r load.Report) {
			if elapsed := int(r.Elapsed); elapsed%5 == 0 {
				fmt.Fprintf(f, "%d s: %s\n", elapsed, r.Status())
			}
		}, func() {}
	}
	bar := progressbar.NewOptions64(c.Duration.Milliseconds(),
		progressbar.OptionSetWriter(f), progressbar.OptionSetWidth(8), progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	return func(r load.Report) {
		bar.Describe(r.Status())
		_ = bar.Set64(min(int64(r.Elapsed*1000), bar.GetMax64()-1)) // a full bar can no longer be erased
	}, func() { _ = bar.Clear() }
}
