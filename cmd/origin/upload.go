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
	"origin/internal/media/codec"
	"origin/internal/media/players"
	"origin/internal/node"
	"origin/internal/server"
	"origin/internal/upload"
)

type uploadCmd struct {
	archiveFlags

	Files   []string `arg:"" name:"file" sep:"none" help:"Videos or whole folders, and audio files, subtitles, posters or other side files to go beside them."`
	To      string   `help:"The folder of the archive to put them in." placeholder:"FOLDER"`
	Replace bool     `help:"Replace objects that have the same keys."`
	Admin   string   `help:"The server's admin API, which is handed each file's index, or off (default: from admin.listen)." placeholder:"URL"`

	server *upload.Server // nil if there is none to tell
}

func (u *uploadCmd) Run() error {
	c, err := config.Load(u.Config, os.Environ(), u.override)
	if err != nil {
		return err
	}
	if u.Admin != "off" {
		u.server = upload.NewServer(cmp.Or(u.Admin, c.AdminURL()), c.Admin.Token)
	}
	ctx, stop := untilSignal()
	defer stop()
	ctx, release := untilHangup(ctx)
	defer release()
	return u.run(ctx, c, os.Stdout, os.Stderr)
}

// run writes only playlist URLs to out, one to a line, for scripts to read.
func (u *uploadCmd) run(ctx context.Context, c config.Config, out, notes io.Writer) error {
	a, err := archive.Open(node.ArchiveOptions(c))
	if err != nil {
		return err
	}
	defer a.Close()

	batch := upload.Batch{Archive: a, Folder: u.To, Replace: u.Replace, Converts: u.converts(ctx, c)}
	files, err := batch.Check(ctx, u.Files)
	if err != nil {
		return fmt.Errorf("nothing was uploaded: %w", err)
	}
	sent, err := u.send(ctx, batch, files, notes)
	u.tellOfCompanions(ctx, c.Archive.URL, sent, notes)
	if u.server != nil && u.Admin != "" { // the settings may be those of another server
		if public, err := u.server.PublicURL(ctx); err == nil {
			c.PublicURL = public
		} else if ctx.Err() == nil {
			fmt.Fprintf(notes, "warning: the links have the address in the settings: %v\n", err)
		}
	}
	outcome, doubt := upload.Assess(ctx, a, sent)
	for _, t := range outcome.Titles {
		announce(t, c, batch.Converts, out, notes)
	}
	for _, warning := range outcome.Warnings {
		fmt.Fprintln(notes, "warning:", warning)
	}
	if doubt != nil && err == nil {
		fmt.Fprintf(notes, "warning: cannot tell which files make one title: %v\n", doubt)
	}
	return err
}

// converts reports false only if the origin is known not to. The server's word comes before
// the settings, which may not be its own.
func (u *uploadCmd) converts(ctx context.Context, c config.Config) bool {
	if u.server != nil {
		if converts, err := u.server.Converts(ctx); err == nil {
			return converts
		}
	}
	return c.Derive.FFmpeg != config.FFmpegOff
}

// convert has the server start on a file that it cannot serve, and says how that stands.
func (u *uploadCmd) convert(ctx context.Context, f upload.File, notes io.Writer) {
	when := "an origin with ffmpeg starts that at its first request"
	if u.server != nil {
		if err := u.server.Convert(ctx, f); err == nil {
			when = "the server has started on it"
		} else {
			when += fmt.Sprintf(", since %v", err)
		}
	}
	fmt.Fprintf(notes, "%q will be converted, as %s; %s\n", f.Key, f.Unservable, when)
}

// send returns the files that went before any failure.
func (u *uploadCmd) send(ctx context.Context, batch upload.Batch, files []upload.File, notes io.Writer) ([]upload.File, error) {
	var noted string // the last reason for which indexing follows
	for i, f := range files {
		for _, warning := range f.Warnings {
			fmt.Fprintf(notes, "warning: %q: %s\n", f.Path, warning)
		}
		stored, err := batch.Send(ctx, f, progressOf(f, notes))
		if err != nil {
			return files[:i], err
		}
		fmt.Fprintf(notes, "uploaded %q\n", f.Key)
		if f.Unservable != "" {
			u.convert(ctx, f, notes)
		}
		if u.server == nil || !f.IsMedia() {
			continue
		}
		if err := u.server.HandOver(ctx, f, stored); err == nil {
			fmt.Fprintf(notes, "%q is ready: the server has its index\n", f.Key)
		} else if err.Error() != noted {
			noted = err.Error()
			fmt.Fprintf(notes, "indexing follows on the server, which reads all of a TS or MKV file before it plays: %v\n", err)
		}
	}
	return files, nil
}

// tellOfCompanions has the server find subtitles, posters and title files before a link is printed.
func (u *uploadCmd) tellOfCompanions(ctx context.Context, archiveURL string, sent []upload.File, notes io.Writer) {
	for _, f := range sent {
		if u.server == nil || !f.IsCompanion() || ctx.Err() != nil {
			continue
		}
		if err := u.server.Announce(ctx, archiveURL, f.Key); err != nil {
			fmt.Fprintf(notes, "subtitles and other side files may take 20 s to show: %v\n", err)
			return
		}
	}
}

// announce gives a title's playlist, and unless its ladder is to follow, notes who can play it.
func announce(t upload.Title, c config.Config, converts bool, out, notes io.Writer) {
	link := func(e *server.Entry) string {
		return c.BaseURL() + server.Links{Keys: c.Signing.Keys, TTL: time.Hour}.Of(e, t.Key)
	}
	if len(t.Files.Renditions) == 0 {
		fmt.Fprintln(out, link(server.Master))
		return
	}
	a := players.AssessEncrypted(t.Files, c.HLS.Container, c.Encryption.Cipher())
	fmt.Fprintln(out, link(formats[cmp.Or(a.Other(), "hls")]))
	if t.InLadder {
		return
	}
	if n := len(t.Renditions); n > 1 {
		fmt.Fprintf(notes, "%q is an ABR ladder of %d renditions\n", t.Key, n)
	}
	if converts && !t.Files.PlaysInBrowsers() && c.HLS.Container != players.TS {
		fmt.Fprintf(notes, "%q: %s\n", t.Key, gains(t.Files))
		return
	}
	fmt.Fprintf(notes, "%q: master.m3u8 gives %s\n", t.Key, a.Gives())
	for _, v := range a.Players {
		fmt.Fprintf(notes, "  %v\n", v)
	}
	if a.HasDASH {
		fmt.Fprintf(notes, "  DASH: %s\n", link(server.DASH))
	}
}

// gains says what is added to a title that not all browsers play as it is.
func gains(t players.Title) string {
	track := "AAC"
	if !t.InBrowsers(codec.Video) {
		track = "H.264"
	}
	return "an origin with ffmpeg adds " + track + ", and then it plays in browsers"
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
