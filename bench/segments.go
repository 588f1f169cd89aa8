//go:build linux

package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"origin/internal/archive/archivetest"
)

// The origin cuts the film into segments like these.
const (
	segmentDuration = 6 * time.Second
	gopsPerSegment  = 3
)

// uploadPlaylists lets a byte cache serve the keys as HLS, in as many requests
// as the origin takes. It returns the paths of the multivariant playlists.
func (s *stage) uploadPlaylists(ctx context.Context, keys []string) ([]string, error) {
	segments, err := s.film.segments(ctx)
	if err != nil {
		return nil, err
	}
	paths := make([]string, len(keys))
	for i, key := range keys {
		media := fmt.Appendf(nil, "#EXTM3U\n#EXT-X-VERSION:4\n#EXT-X-TARGETDURATION:%g\n", segmentDuration.Seconds())
		for _, segment := range segments {
			media = fmt.Appendf(media, "#EXTINF:%g,\n#EXT-X-BYTERANGE:%d@%d\n%s\n", segmentDuration.Seconds(), segment.length, segment.offset, key)
		}
		s.bucket.Put(key+".media.m3u8", append(media, "#EXT-X-ENDLIST\n"...))
		s.bucket.Put(key+".m3u8", fmt.Appendf(nil, "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=%d\n%s.media.m3u8\n", len(s.film.content)*8/filmSeconds, key))
		paths[i] = "/" + archivetest.BucketName + "/" + key + ".m3u8"
	}
	return paths, nil
}

// segments cuts the file at its key frames.
func (f film) segments(ctx context.Context) ([]span, error) {
	packets, err := output(ctx, "ffprobe", "-v", "error", "-select_streams", "v", "-show_entries", "packet=pos,flags", "-of", "csv=p=0", f.path)
	if err != nil {
		return nil, err
	}
	var keyFrames []int64
	for line := range strings.Lines(packets) {
		var offset int64
		if _, err := fmt.Sscanf(line, "%d,K", &offset); err == nil {
			keyFrames = append(keyFrames, offset)
		}
	}
	if want := int(filmSeconds*time.Second/segmentDuration) * gopsPerSegment; len(keyFrames) != want {
		return nil, fmt.Errorf("the film has %d key frames, not %d", len(keyFrames), want)
	}
	var segments []span
	var start int64
	for i := gopsPerSegment; i < len(keyFrames); i += gopsPerSegment {
		segments = append(segments, span{start, keyFrames[i] - start})
		start = keyFrames[i]
	}
	return append(segments, span{start, int64(len(f.content)) - start}), nil
}
