// Package hls writes the playlists of RFC 8216 from an index.
//
// The URIs that callers pass are written as they are, and must already be
// percent-encoded.
package hls

import (
	"fmt"
	"strconv"
	"time"

	"origin/internal/media"
)

// header declares version 4, the first with byte ranges.
const header = "#EXTM3U\n#EXT-X-VERSION:4\n"

// Media returns the playlist that lists one stream's segments, as byte ranges
// of streamURI.
func Media(x *media.Index, stream int, streamURI string) []byte {
	s := &x.Streams[stream]
	const tagsPerSegment = 64 // bytes, about
	b := make([]byte, 0, 256+len(s.Segments)*(tagsPerSegment+len(streamURI)))
	b = fmt.Appendf(b, header+"#EXT-X-TARGETDURATION:%d\n#EXT-X-PLAYLIST-TYPE:VOD\n", s.TargetDuration()/time.Second)
	for i := range s.Segments {
		segment := &s.Segments[i]
		if segment.Discontinuity {
			b = append(b, "#EXT-X-DISCONTINUITY\n"...)
		}
		b = appendSeconds(append(b, "#EXTINF:"...), segment.Duration)
		b = strconv.AppendInt(append(b, ",\n#EXT-X-BYTERANGE:"...), segment.Size, 10)
		b = strconv.AppendInt(append(b, '@'), segment.Offset, 10)
		b = append(append(append(b, '\n'), streamURI...), '\n')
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
