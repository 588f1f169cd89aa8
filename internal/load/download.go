package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"origin/internal/clock"
)

// download reads the viewer's URL to its end, no faster than [Options.Download].
// One that breaks is not resumed.
func (v *viewer) download(ctx context.Context) {
	var body io.ReadCloser
	var start Piece
	if !v.enter(ctx, "download", func() error {
		req, err := newRequest(ctx, v.playlist)
		if err != nil {
			return err
		}
		resp, err := v.do(req) //nolint:bodyclose // it is closed once it has been read
		if err == nil {
			body, start = resp.Body, Piece{Playlist: v.playlist, URL: req.URL}
		}
		return err
	}) {
		return
	}
	defer body.Close()
	if err := v.drain(ctx, body, &sink{v.crowd, new(transfer), start}); err != nil && ctx.Err() == nil {
		v.crowd.count("download", fmt.Errorf("%s: %w", start.URL.Path, err))
	}
}

// drain copies a tick's worth at a time. Like a slow line, it does not make up for
// time in which nothing came, beyond the one tick that absorbs late timers.
func (v *viewer) drain(ctx context.Context, body io.Reader, to io.Writer) error {
	rate := v.crowd.options.Download
	scratch := make([]byte, min(max(1, rate/int64(time.Second/tick)), scratchSize))
	due := time.Now()
	for first := true; ; first = false {
		n, readErr := body.Read(scratch)
		ended := errors.Is(readErr, io.EOF)
		if first && (n > 0 || ended) {
			v.note(func(t *tally) { t.firstByte = time.Now() })
		}
		if _, err := to.Write(scratch[:n]); err != nil || ended {
			return err
		}
		if readErr != nil {
			return readErr
		}
		if earliest := time.Now().Add(-tick); due.Before(earliest) {
			due = earliest
		}
		due = due.Add(time.Duration(n) * time.Second / time.Duration(rate))
		if err := clock.Sleep(ctx, time.Until(due)); err != nil {
			return err
		}
	}
}
