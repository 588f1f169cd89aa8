package manifest

import (
	"fmt"
	"time"

	"origin/internal/media"
)

// WebVTT returns a file of subtitles: every cue that shows during a window, uncut
// (RFC 8216, 3.5). The cues are in order of their starts.
func WebVTT(w CueWindow, cues []media.Cue) []byte {
	b := []byte("WEBVTT\n")
	if w.Mapped {
		b = append(appendClock(fmt.Appendf(b, "X-TIMESTAMP-MAP=MPEGTS:%d,LOCAL:", w.Timestamp), w.Local), '\n')
	}
	b = append(b, '\n')
	for _, cue := range cues {
		start, end := max(cue.Start-w.Lead, 0), cue.End-w.Lead
		if start >= w.End {
			break
		}
		if end <= w.Start {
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
