package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"strconv"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"origin/internal/archive"
	"origin/internal/config"
	"origin/internal/node"
	"origin/internal/server"
	"origin/internal/sidecar"
	"origin/internal/titlefile"
	"origin/internal/upload"
)

type uploadCmd struct {
	Files   []string `arg:"" name:"file" sep:"none" help:"Videos, and audio files, subtitles or a title.yaml to go beside them."`
	Config  string   `help:"Settings file; see configs/origin.yaml." placeholder:"FILE"`
	Archive string   `help:"A directory, or s3://bucket/prefix (default ./archive)." placeholder:"URL"`
	To      string   `help:"The folder of the archive to put them in." placeholder:"FOLDER"`
	Replace bool     `help:"Replace objects that have the same keys."`
}

func (u *uploadCmd) Run() error {
	c, err := config.Load(u.Config, os.Environ(), func(c *config.Config) {
		c.Archive.URL = cmp.Or(u.Archive, c.Archive.URL)
	})
	if err != nil {
		return err
	}
	ctx, stop := untilSignal()
	defer stop()
	return u.run(ctx, c, os.Stdout, os.Stderr)
}

// run writes only playlist URLs to out, one to a line, for scripts to read.
func (u *uploadCmd) run(ctx context.Context, c config.Config, out, notes io.Writer) error {
	a, err := archive.Open(node.ArchiveOptions(c))
	if err != nil {
		return err
	}
	defer a.Close()

	batch := upload.Batch{Archive: a, Folder: u.To, Replace: u.Replace}
	files, err := batch.Check(ctx, u.Files)
	if err != nil {
		return fmt.Errorf("nothing was uploaded: %w", err)
	}
	links := server.Links{Keys: c.Signing.Keys, TTL: time.Hour}
	for _, f := range files {
		for _, warning := range f.Warnings {
			fmt.Fprintf(notes, "warning: %q: %s\n", f.Path, warning)
		}
		if err := batch.Send(ctx, f, progressOf(f, notes)); err != nil {
			return err
		}
		fmt.Fprintf(notes, "uploaded %q\n", f.Key)
		if !sidecar.Is(f.Key) && !titlefile.Is(f.Key) {
			fmt.Fprintln(out, c.BaseURL()+links.Master(f.Key))
		}
	}
	return nil
}

// progressOf returns a bar if w is a terminal.
func progressOf(f upload.File, w io.Writer) io.Writer {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return io.Discard
	}
	return progressbar.NewOptions64(f.Size,
		progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(strconv.Quote(f.Key)),
		progressbar.OptionShowBytes(true), progressbar.OptionSetWidth(20),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
}
