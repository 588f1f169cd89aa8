package load

import (
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
)

func (v *viewer) getPlaylist(ctx context.Context, address string) (*playlist, error) {
	req, err := newRequest(ctx, address)
	if err != nil {
		return nil, err
	}
	req.Header.Set("Accept-Encoding", "gzip")
	v.session.markPlaylist(req.URL)
	resp, err := v.do(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()

	body := resp.Body
	if resp.Header.Get("Content-Encoding") == "gzip" {
		if body, err = gzip.NewReader(body); err != nil {
			return nil, fmt.Errorf("%s: %w", req.URL.Path, err)
		}
	}
	text, err := io.ReadAll(io.LimitReader(body, MaxPlaylist+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", req.URL.Path, err)
	}
	if len(text) > MaxPlaylist {
		return nil, fmt.Errorf("%s: %w: it is over the limit of %d bytes", req.URL.Path, errUnplayable, MaxPlaylist)
	}
	if resp.Request != nil {
		req = resp.Request // URIs are relative to where redirects led
	}
	p, err := parsePlaylist(req.URL, text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w: %w", req.URL.Path, errUnplayable, err)
	}
	return p, nil
}

// probe asks about the viewer's playlist without fetching it, if that is its habit.
func (v *viewer) probe(ctx context.Context) error {
	req, err := newRequest(ctx, v.playlist)
	if err != nil {
		return err
	}
	switch v.crowd.options.Probe {
	case ProbeHead:
		req.Method = http.MethodHead
	case ProbeRange:
		req.Header.Set("Range", "bytes=0-1")
	default:
		return nil
	}
	v.session.markPlaylist(req.URL)
	resp, err := v.do(req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	_, err = io.Copy(io.Discard, io.LimitReader(resp.Body, MaxPlaylist)) // a server may ignore the range
	return err
}

func (v *viewer) getMediaPlaylist(ctx context.Context, address string) (*playlist, error) {
	p, err := v.getPlaylist(ctx, address)
	if err == nil && len(p.segments) == 0 {
		return nil, fmt.Errorf("%s: %w: a variant lists variants", p.base.Path, errUnplayable)
	}
	return p, err
}

// getSegment reads a segment through the track's scratch, and keeps none of it.
func (t *track) getSegment(ctx context.Context, base *url.URL, s segment, progress *transfer) error {
	v := t.viewer
	u, err := base.Parse(s.uri)
	if err != nil {
		return fmt.Errorf("%w: %w", errUnplayable, err)
	}
	req, err := newRequest(ctx, u.String())
	if err != nil {
		return err
	}
	span := fmt.Sprintf("%d-%d", s.offset, s.offset+s.length-1)
	if s.length > 0 {
		req.Header.Set("Range", "bytes="+span)
	}
	v.session.markSegment(req.URL, v.ahead(t.number))
	resp, err := v.do(req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()

	if got := resp.Header.Get("Content-Range"); s.length > 0 && !strings.HasPrefix(got, "bytes "+span+"/") {
		return fmt.Errorf("%s: %w: asked for %s, and got HTTP %d with %q", u.Path, errWrongRange, span, resp.StatusCode, got)
	}
	if resp.ContentLength > 0 {
		progress.size.Store(resp.ContentLength)
	}
	n, err := io.CopyBuffer(&sink{v.crowd, progress, Piece{Playlist: v.playlist, URL: u, Offset: s.offset}}, resp.Body, t.scratch)
	if err != nil {
		return fmt.Errorf("%s: %w", u.Path, err)
	}
	if s.length > 0 && n != s.length {
		return fmt.Errorf("%s: %w: asked for %d bytes, and got %d", u.Path, errWrongRange, s.length, n)
	}
	return nil
}

func newRequest(ctx context.Context, address string) (*http.Request, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, address, http.NoBody)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errUnplayable, err)
	}
	req.Header.Set("User-Agent", "origin-load")
	return req, nil
}

// do returns only a response that has content.
func (v *viewer) do(req *http.Request) (*http.Response, error) {
	resp, err := v.client.Do(req)
	if err != nil {
		return nil, err
	}
	if resp.StatusCode != http.StatusOK && resp.StatusCode != http.StatusPartialContent {
		resp.Body.Close()
		return nil, fmt.Errorf("%s: %w", req.URL.Path, statusError{resp.StatusCode, resp.Header.Get("Retry-After")})
	}
	if bitrate, ok := suggestedBitrate(resp.Header); ok {
		v.suggested.Store(bitrate)
	}
	return resp, nil
}

// A transfer is the progress of one request, in bytes, for others to watch.
type transfer struct{ size, received atomic.Int64 }

// A sink counts and verifies a segment's bytes.
type sink struct {
	crowd    *crowd
	progress *transfer
	next     Piece
}

func (s *sink) Write(p []byte) (int, error) {
	s.crowd.received.Add(int64(len(p)))
	s.progress.received.Add(int64(len(p)))
	if verify := s.crowd.options.Verify; verify != nil {
		s.next.Data = p
		if err := verify(s.next); err != nil {
			return 0, fmt.Errorf("%w: %w", errWrongBytes, err)
		}
	}
	s.next.Offset += int64(len(p))
	return len(p), nil
}
