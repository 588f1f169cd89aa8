package media

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"origin/internal/media/subtitle"
)

// A Text is a subtitle track of a source.
type Text struct {
	Language string // an RFC 5646 tag, or empty
	Name     string // printable, and often empty
	Forced   bool   // it translates only what the audio leaves foreign
	// Cues are in order of their starts, and may overlap. They lie within the
	// main stream's play time.
	Cues []Cue
}

// A Cue is WebVTT cue text, safe to write as it is, and when it is shown.
type Cue = subtitle.Cue

// placeTexts moves the source's cues to play time, which ends at duration.
func (b *builder) placeTexts(duration time.Duration) (texts []Text) {
	zero := b.segmenter.opening.Duration()
	for _, t := range b.texts {
		text := Text{Language: languageTag(t.Language), Name: printable(t.Title), Forced: t.Forced}
		for _, cue := range t.Cues {
			if cue.Start, cue.End = max(cue.Start-zero, 0), min(cue.End-zero, duration); cue.Start < cue.End {
				text.Cues = append(text.Cues, cue)
			}
		}
		if n := len(t.Cues) - len(text.Cues); n > 0 {
			b.warnings.add("%s: left out %s timed where there is nothing to play", framedLabel(t), count(n, "cue"))
		}
		if len(text.Cues) > 0 {
			slices.SortStableFunc(text.Cues, func(a, b Cue) int { return cmp.Compare(a.Start, b.Start) })
			texts = append(texts, text)
		}
	}
	if len(texts) > 0 && b.segmenter.notes.jumps > 0 {
		b.warnings.add("subtitles may be out of step after the timestamps jump")
	}
	return texts
}

// printable returns the start of a name, without what could act on a terminal.
func printable(name string) string {
	const maxName = 128 // bytes
	name = strings.ToValidUTF8(name[:min(len(name), maxName)], "")
	return strings.Clone(strings.TrimSpace(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return -1
		}
		return r
	}, name)))
}

func codeText(c *coder, t *Text) {
	text(c, &t.Language)
	text(c, &t.Name)
	c.flags(&t.Forced)
	records(c, &t.Cues, math.MaxInt, func(c *coder, cue *Cue) {
		integer(c, &cue.Start)
		integer(c, &cue.End)
		text(c, &cue.Text)
	})
}

func (t *Text) footprint() int64 {
	n := int64(len(t.Language)+len(t.Name)) + sizeOf(t.Cues)
	for _, cue := range t.Cues {
		n += int64(len(cue.Text))
	}
	return n
}
