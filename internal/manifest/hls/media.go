// Package hls writes the playlists of RFC 8216 from a manifest.Presentation.
// Numbers in brackets are sections of that document.
//
// The versions and queries that callers pass are written as they are, and must
// already be percent-encoded.
package hls

import (
	"fmt"
	"strconv"
	"time"

	"origin/internal/manifest"
)

// header begins a playlist. Version 4 is the first with byte ranges and I-frames, and
// version 6 the first with EXT-X-MAP (7).
func header(hasInit bool) string {
	if hasInit {
		return "#EXTM3U\n#EXT-X-VERSION:6\n"
	}
	return "#EXTM3U\n#EXT-X-VERSION:4\n"
}

// Queries end the URIs in a media playlist.
type Queries struct{ Segment, Key string }

// Media returns the media playlist f, which lists the segments of t.
// If folder is not nil, it begins each: it returns the URL of the
// version's folder on the server that has a given byte of the track's output.
func Media(t *manifest.Track, f manifest.File, q Queries, folder func(offset int64) string) []byte {
	s, target := f.Clip.Of(t).WithBreaks(f), max(f.Target, t.TargetDuration())
	if f.Kind == manifest.IFrames {
		s = s.KeyFrames()
		target = s.TargetDuration()
	}
	const bytesPerSegment = 80 // about
	b := make([]byte, 0, 256+len(s.Segments)*(bytesPerSegment+len(q.Segment)))
	b = fmt.Appendf(b, "%s#EXT-X-TARGETDURATION:%d\n#EXT-X-PLAYLIST-TYPE:VOD\n", header(t.HasInit()), target/time.Second)
	if f.Kind == manifest.IFrames {
		b = append(b, "#EXT-X-I-FRAMES-ONLY\n"...)
	}
	b = append(b, keyTags(t.File.Key(), q.Key)...)
	for i := range s.Segments {
		segment, file := &s.Segments[i], t.File
		if segment.Discontinuity {
			b = append(b, "#EXT-X-DISCONTINUITY\n"...)
		}
		if t.HasInit() && (i == 0 || segment.Discontinuity) {
			b = fmt.Appendf(b, "#EXT-X-MAP:URI=\"%s%s\"\n", t.InitOf(segment).File, q.Segment)
		}
		b = append(appendSeconds(append(b, "#EXTINF:"...), segment.Duration), ",\n"...)
		if f.SegmentURLs || f.CMAF > 0 || f.Fingerprint != 0 || t.Role == manifest.Subtitles {
			file = t.FileOf(segment)
		} else {
			b = strconv.AppendInt(append(b, "#EXT-X-BYTERANGE:"...), segment.Size, 10)
			b = append(strconv.AppendInt(append(b, '@'), segment.Offset, 10), '\n')
		}
		if folder != nil {
			b = append(b, folder(t.OutputOffset(segment))...)
		}
		b = append(append(file.AppendName(b), q.Segment...), '\n')
	}
	return append(b, "#EXT-X-ENDLIST\n"...)
}

// appendSeconds writes d to the microsecond, so that a day of segments adds up
// to within a frame.
func appendSeconds(b []byte, d time.Duration) []byte {
	const million = 1_000_000
	micros := d.Round(time.Microsecond).Microseconds()
	b = strconv.AppendInt(b, micros/million, 10)
	point := len(b)
	b = strconv.AppendInt(b, million+micros%million, 10) // for the leading zeros
	b[point] = '.'
	return b
}
