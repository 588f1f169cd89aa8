package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"
)

// WriteText writes the report for a person to read. An index holds only
// printable text, so nothing here can act on a terminal.
func (r *Report) WriteText(w io.Writer) error {
	var b strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&b, "%-11s %s\n", label, fmt.Sprintf(format, args...))
	}

	line("container", "%s, %s", r.Container, humanize.Bytes(uint64(r.Size)))
	line("duration", "%v", seconds(r.Duration))
	if g := r.GOPs; g != nil {
		kind := "closed"
		if g.Open {
			kind = "open"
		}
		line("GOPs", "%d, %s; shortest %v, median %v, longest %v; largest %s",
			g.Count, kind, seconds(g.Shortest), seconds(g.Median), seconds(g.Longest), humanize.Bytes(uint64(g.LargestSize)))
	}
	for i, s := range r.Streams {
		size := humanize.Bytes(uint64(s.Size))
		if s.CMAFOnly {
			size += " of samples, served only as CMAF"
		}
		line(fmt.Sprintf("stream %d", i), "%s; average %s, peak %s", size, rate(s.AverageBitrate), rate(s.PeakBitrate))
		line("  segments", "%d, target %v; blocks %d; discontinuities %d", s.Segments, seconds(s.TargetDuration), s.Blocks, s.Discontinuities)
		for _, t := range s.Tracks {
			line("  "+string(t.Kind), "%s", strings.Join(t.facts(), ", "))
		}
	}
	for _, t := range r.Texts {
		line("subtitles", "%s", strings.Join(t.facts(), ", "))
	}
	for _, c := range r.Chapters {
		line("chapter", "%v, %q", seconds(c.Start), c.Title)
	}
	if len(r.Periods) > 0 {
		line("periods", "%d; the format first changes at %v", len(r.Periods), seconds(r.Periods[1]))
	}
	if r.Silence > 0 {
		line("silence", "%v, in place of missing audio in CMAF", seconds(r.Silence))
	}
	line("master.m3u8", "%s", r.Playback.Gives())
	for _, v := range r.Playback.Players {
		line("  player", "%v", v)
	}
	for _, warning := range r.Warnings {
		line("warning", "%s", warning)
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (t *Track) facts() []string {
	facts := []string{t.Codec}
	add := func(known bool, format string, args ...any) {
		if known {
			facts = append(facts, fmt.Sprintf(format, args...))
		}
	}
	add(t.RFC6381 != "", "%s", t.RFC6381)
	add(t.Width > 0, "%dx%d", t.Width, t.Height)
	add(t.FrameRate > 0, "%.5g fps", t.FrameRate)
	add(t.MaxFrameRate > 0, "at most %.5g fps", t.MaxFrameRate)
	add(t.AspectRatio > 0, "aspect %.3g:1", t.AspectRatio)
	add(t.Mirrored, "mirrored")
	add(t.Rotation != 0, "rotated %d° clockwise", t.Rotation)
	add(t.Range != "", "%s", t.Range)
	add(t.DolbyVision != "", "Dolby Vision %s", t.DolbyVision)
	add(t.Captions, "captions")
	add(t.SampleRate > 0, "%d Hz", t.SampleRate)
	add(t.Channels > 0, "%d ch", t.Channels)
	add(t.Language != "", "language %s", t.Language)
	add(t.Title != "", "%q", t.Title)
	add(t.Role != "", "%s", t.Role)
	return append(facts, rate(t.Bitrate))
}

func (t *Text) facts() []string {
	facts := []string{english.Plural(t.Cues, "cue", "")}
	if t.Language != "" {
		facts = append(facts, "language "+t.Language)
	}
	if t.Name != "" {
		facts = append(facts, strconv.Quote(t.Name))
	}
	if t.Forced {
		facts = append(facts, "forced")
	}
	return facts
}

func seconds(s float64) time.Duration {
	return time.Duration(s * float64(time.Second)).Round(time.Millisecond)
}

func rate(bits int64) string { return humanize.SIWithDigits(float64(bits), 1, "b/s") }
