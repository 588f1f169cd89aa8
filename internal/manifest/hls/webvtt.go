package hls

import (
	"fmt"
	"time"

	"origin/internal/media"
)

// WebVTT returns a segment of subtitles: every cue that shows during it, uncut
// (3.5). The cues are in order of their starts. Where play time is zero, the
// media's 90 kHz timestamp is firstPTS and the cues' clock reads lead.
func WebVTT(segment media.Span, firstPTS int64, cues []media.Cue, lead time.Duration) []byte {
	b := fmt.Appendf(nil, "WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:%d,LOCAL:00:00:00.000\n\n", firstPTS)
	for _, cue := range cues {
		start, end := max(cue.Start-lead, 0), cue.End-lead
		if start >= segment.Start+segment.Duration {
			break
		}
		if end <= segment.Start {
			continue
		}
		b = appendClock(append(appendClock(b, start), " --> "...), end)
		if cue.Settings != "" {
			b = append(append(b, ' '), cue.Settings...)
		}
		b = fmt.Appendf(b, "\n%s\n\n", cue.Text)
	}
	return b
}

func appendClock(b []byte, d time.Duration) []byte {
	ms := d.Round(time.Millisecond).Milliseconds()
	return fmt.Appendf(b, "%02d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000)
}
