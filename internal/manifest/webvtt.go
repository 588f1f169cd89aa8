package manifest

import (
	"fmt"
	"time"

	"origin/internal/media"
	"origin/internal/media/mux/cmaf"
)

// WebVTT returns a file of subtitles: every cue that shows during a window, cut only
// at discontinuities (RFC 8216, 3.5). The cues are in order of their starts.
func WebVTT(w CueWindow, cues []media.Cue) []byte {
	b := []byte("WEBVTT\n")
	if w.Mapped {
		b = append(appendClock(fmt.Appendf(b, "X-TIMESTAMP-MAP=MPEGTS:%d,LOCAL:", w.Timestamp), w.Local), '\n')
	}
	b = append(b, '\n')
	for _, cue := range w.place(cues) {
		b = appendClock(append(appendClock(b, cue.Start), " --> "...), cue.End)
		if cue.Settings != "" {
			b = append(append(b, ' '), cue.Settings...)
		}
		b = fmt.Appendf(b, "\n%s\n\n", cue.Text)
	}
	return b
}

// place returns the cues that show during the window, with the file's times.
func (w CueWindow) place(cues []media.Cue) (placed []media.Cue) {
	for _, cue := range cues {
		cue.Start, cue.End = max(cue.Start-w.Lead, w.Local), cue.End-w.Lead
		if w.Next > 0 {
			cue.End = min(cue.End, w.Next)
		}
		if cue.Start >= w.End {
			break
		}
		if cue.End > w.Start && cue.End >= cue.Start {
			placed = append(placed, cue)
		}
	}
	return placed
}

// Subtitles returns a file of subtitles and its media type. That is WebVTT, but for an
// initialization segment or a numbered one, which are WebVTT in MP4.
func (f File) Subtitles(x *media.Index, cues []media.Cue) (content []byte, mediaType string) {
	switch w := f.CueWindow(x); {
	case f.Period > 0:
		return cmaf.TextInit(), "application/mp4"
	case f.Segment > 0:
		clip := f.Clip.Within(x.Duration())
		return cmaf.TextFragment(w.place(cues), max(clip.End-clip.Start, time.Millisecond)), "application/mp4"
	default:
		return WebVTT(w, cues), "text/vtt; charset=utf-8"
	}
}

func appendClock(b []byte, d time.Duration) []byte {
	ms := d.Round(time.Millisecond).Milliseconds()
	return fmt.Appendf(b, "%02d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000)
}
