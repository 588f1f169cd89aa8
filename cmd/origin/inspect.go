package main

import (
	"fmt"
	"io"
	"os"

	"origin/internal/media"
	"origin/internal/media/players"
	"origin/internal/media/report"
	"origin/internal/packager"
)

type inspectCmd struct {
	File      string `arg:"" help:"A local media file."`
	JSON      bool   `help:"Write the report as JSON."`
	Container string `default:"auto" enum:"auto,ts,cmaf" help:"The server's hls.container: auto, ts or cmaf."`
}

func (c *inspectCmd) Run() error { return c.write(os.Stdout) }

func (c *inspectCmd) write(w io.Writer) error {
	// Checked before opening, which would wait for ever on a pipe.
	info, err := os.Stat(c.File)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%q is not a regular file", c.File)
	}
	f, err := os.Open(c.File)
	if err != nil {
		return err
	}
	defer f.Close()

	index, err := packager.Build(media.ReaderAt(f, info.Size()))
	if err != nil {
		return fmt.Errorf("%q: %w", c.File, err)
	}
	title := players.Title{Renditions: []players.File{players.FileOf(index, packager.FaultsOfTS(index))}}
	r := report.New(index, players.Assess(title, c.Container))
	if c.JSON {
		return writeJSON(w, r)
	}
	return r.WriteText(w)
}
