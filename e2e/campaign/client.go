//go:build linux

package campaign

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path"
	"strings"
	"sync/atomic"
	"time"
)

// A client asks the public listener for things, and fails the campaign if a
// response is wrong. One that is refused or cut short is only an error to its caller.
type client struct {
	*rig
	http *http.Client
	// pause follows each piece of a body.
	pause time.Duration
}

// A tally counts what all clients have seen.
type tally struct {
	bytes, whole, refused, unanswered, broken, excused atomic.Int64
}

func (r *rig) newClient() *client {
	transport := &http.Transport{DialContext: r.origin.dial, DisableCompression: true}
	return &client{rig: r, http: &http.Client{Transport: transport, Timeout: time.Minute}}
}

func (c *client) close() { c.http.CloseIdleConnections() }

// get returns a response that has content. The object is nil for an unknown key.
func (c *client) get(ctx context.Context, o *object, target string, part *span) (*http.Response, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://127.0.0.1"+target, nil)
	if err != nil {
		return nil, err
	}
	want := http.StatusOK
	if part != nil {
		want = http.StatusPartialContent
		req.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", part.offset, part.end-1))
	}
	res, err := c.http.Do(req)
	if err != nil {
		c.tally.unanswered.Add(1)
		return nil, err
	}
	if res.StatusCode == want && o != nil {
		return res, nil
	}
	defer res.Body.Close()
	c.tally.refused.Add(1)
	text, _ := io.ReadAll(io.LimitReader(res.Body, 200)) // it only adorns the error
	err = fmt.Errorf("%s: status %d: %q", target, res.StatusCode, text)
	// Players try again after a 503, and give up after any 4xx.
	if mayBeGone := o == nil || !o.steady || !c.crowdIsOut.Load(); res.StatusCode != http.StatusServiceUnavailable &&
		(res.StatusCode != http.StatusNotFound || !mayBeGone) {
		c.fail(fmt.Errorf("%w: %w", errWrongStatus, err))
	}
	return nil, err
}

// A playback is what a player knows once it has read a title's playlists.
type playback struct {
	name
	stream   string
	segments []span
}

func (c *client) open(ctx context.Context, o *object) (p playback, err error) {
	folder := "/hls/" + o.key + "/"
	_, playlist, err := c.playlist(ctx, o, folder+"master.m3u8")
	if err != nil {
		return p, err
	}
	c.arrivals.add()
	p.name = name{object: o, version: path.Dir(playlist)}
	if p.segments, p.stream, err = c.playlist(ctx, o, folder+playlist); err != nil {
		return p, err
	}
	p.stream = folder + p.version + "/" + p.stream
	if err = c.oracle.judgePlaylist(p.name, p.segments); err != nil {
		c.fail(err)
	}
	return p, err
}

// playlist returns a playlist's byte ranges and its last URI.
func (c *client) playlist(ctx context.Context, o *object, target string) (segments []span, uri string, err error) {
	res, err := c.get(ctx, o, target, nil)
	if err != nil {
		return nil, "", err
	}
	defer res.Body.Close()
	text, err := io.ReadAll(res.Body)
	for line := range strings.Lines(string(text)) {
		var offset, size int64
		if n, _ := fmt.Sscanf(line, "#EXT-X-BYTERANGE:%d@%d", &size, &offset); n == 2 {
			segments = append(segments, span{offset, offset + size})
		} else if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			uri = line
		}
	}
	return segments, uri, err
}

// read asks for a part of a stream, or for nil all of it.
func (c *client) read(ctx context.Context, p playback, part *span) error {
	_, err := c.fetch(ctx, p.name, p.stream, part)
	return err
}

// readRaw does the same for an object, and returns the name that it came under.
func (c *client) readRaw(ctx context.Context, o *object, part *span) (name, error) {
	return c.fetch(ctx, name{object: o, raw: true}, "/raw/"+o.key, part)
}

func (c *client) fetch(ctx context.Context, n name, target string, part *span) (name, error) {
	overwrites := c.overwrites.Load()
	res, err := c.get(ctx, n.object, target, part)
	if err != nil {
		return n, err
	}
	defer res.Body.Close()
	if n.raw {
		n.version = res.Header.Get("ETag")
	}
	err = c.verify(ctx, n, res, part)
	switch {
	case err == nil:
		c.tally.whole.Add(1)
	case !errors.Is(err, errWrongByte):
		c.tally.broken.Add(1)
	case overwrites%2 == 1 || overwrites != c.overwrites.Load():
		c.tally.excused.Add(1)
	default:
		c.fail(err)
	}
	return n, err
}

// verify judges a body piece by piece, so that one which is cut short counts too.
func (c *client) verify(ctx context.Context, n name, res *http.Response, part *span) error {
	size, rest := res.ContentLength, span{0, res.ContentLength}
	if part != nil {
		rest = *part
		got := res.Header.Get("Content-Range")
		_, err := fmt.Sscanf(got, fmt.Sprintf("bytes %d-%d/%%d", rest.offset, rest.end-1), &size)
		if err != nil || res.ContentLength != rest.end-rest.offset {
			return fmt.Errorf("%w: asked for %v of %v, and got %q in %d bytes", errWrongByte, rest, n, got, res.ContentLength)
		}
	}
	piece := make([]byte, 32<<10)
	for {
		got, err := res.Body.Read(piece)
		if wrong := c.oracle.judgeBytes(n, size, rest.offset, piece[:got]); wrong != nil {
			return wrong
		}
		c.tally.bytes.Add(int64(got))
		if rest.offset += int64(got); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		sleep(ctx, c.pause)
	}
}
