//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
)

// followPlaylists goes from a multivariant playlist to its first stream, as a
// player would.
func followPlaylists(ctx context.Context, master string) (title, error) {
	media, _, err := readPlaylist(ctx, master)
	if err != nil {
		return title{}, err
	}
	stream, segments, err := readPlaylist(ctx, media)
	if err != nil {
		return title{}, err
	}
	if len(segments) == 0 {
		return title{}, fmt.Errorf("%s lists no byte ranges", media)
	}
	return title{url: stream, segments: segments}, nil
}

func readPlaylist(ctx context.Context, address string) (first string, ranges []span, err error) {
	text, err := get(ctx, address)
	if err != nil {
		return "", nil, err
	}
	if first, ranges, err = parsePlaylist(address, string(text)); err != nil {
		return "", nil, fmt.Errorf("%s: %w", address, err)
	}
	return first, ranges, nil
}

// parsePlaylist returns a playlist's first URI, made absolute, and its byte ranges.
func parsePlaylist(address, text string) (first string, ranges []span, err error) {
	var last span
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if value, ok := strings.CutPrefix(line, "#EXT-X-BYTERANGE:"); ok {
			last.offset = last.end() // unless the tag gives one: RFC 8216, 4.3.2.2
			if n, _ := fmt.Sscanf(value, "%d@%d", &last.length, &last.offset); n == 0 {
				return "", nil, fmt.Errorf("bad tag %q", line)
			}
			ranges = append(ranges, last)
		} else if first == "" && !strings.HasPrefix(line, "#") {
			first = line
		}
	}
	if first == "" {
		return "", nil, errors.New("the playlist has no URI")
	}
	base, err := url.Parse(address)
	if err != nil {
		return "", nil, err
	}
	resolved, err := base.Parse(first)
	if err != nil {
		return "", nil, err
	}
	return resolved.String(), ranges, nil
}
