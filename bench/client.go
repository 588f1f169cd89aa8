//go:build linux

package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"
)

// client opens a connection for each request, as a player that has just arrived does.
var client = &http.Client{
	Transport: &http.Transport{DisableKeepAlives: true, DisableCompression: true, TLSClientConfig: clientTLS},
	Timeout:   time.Minute,
}

// A span is a byte range.
type span struct{ offset, length int64 }

func (s span) end() int64 { return s.offset + s.length }

// String gives the span as HTTP writes it.
func (s span) String() string { return fmt.Sprintf("%d-%d", s.offset, s.end()-1) }

func get(ctx context.Context, url string) ([]byte, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, url, http.NoBody)
	if err != nil {
		return nil, err
	}
	resp, err := client.Do(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("%s: %s", url, resp.Status)
	}
	return io.ReadAll(resp.Body)
}

// fetch fills body with the title's bytes from offset on. It checks the headers,
// and leaves the bytes to [title.check], which need not be timed.
func (t title) fetch(ctx context.Context, body []byte, offset int64) error {
	want := span{offset, int64(len(body))}
	req, err := t.request(ctx, want)
	if err != nil {
		return err
	}
	resp, err := client.Do(req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	if err := t.checkHead(resp, want); err != nil {
		return err
	}
	_, err = io.ReadFull(resp.Body, body)
	return err
}

func (t title) request(ctx context.Context, want span) (*http.Request, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, t.url, http.NoBody)
	if err == nil {
		req.Header.Set("Range", "bytes="+want.String())
	}
	return req, err
}

func (t title) checkHead(resp *http.Response, want span) error {
	got := resp.Header.Get("Content-Range")
	if resp.StatusCode != http.StatusPartialContent || resp.ContentLength != want.length ||
		!strings.HasPrefix(got, "bytes "+want.String()+"/") {
		return fmt.Errorf("asked %s for bytes %v, and got %s with %q in %d bytes", t.url, want, resp.Status, got, resp.ContentLength)
	}
	return nil
}

// verify fetches the spans one by one, and checks every response in full.
func (t title) verify(ctx context.Context, spans []span) error {
	for _, s := range spans {
		body := make([]byte, s.length)
		if err := t.fetch(ctx, body, s.offset); err != nil {
			return err
		}
		if err := t.check(body, s.offset); err != nil {
			return fmt.Errorf("%s, bytes %v: %w", t.url, s, err)
		}
	}
	return nil
}
