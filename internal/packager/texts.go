package packager

import (
	"cmp"
	"slices"
	"strings"
	"time"
	"unicode"

	"origin/internal/media"
	"origin/internal/media/advice"
)

// placeTexts moves the source's cues to play time, which ends at duration.
func (b *builder) placeTexts(duration time.Duration) (texts []media.Text) {
	zero := b.segmenter.Notes.Opening.Duration()
	for _, t := range b.texts {
		text := media.Text{Language: media.LanguageTag(t.Language), Name: printable(t.Title), Forced: t.Forced}
		for _, cue := range t.Cues {
			if cue.Start, cue.End = max(cue.Start-zero, 0), min(cue.End-zero, duration); cue.Start < cue.End {
				text.Cues = append(text.Cues, cue)
			}
		}
		if n := len(t.Cues) - len(text.Cues); n > 0 {
			b.warnings.Add("%s: left out %s timed where there is nothing to play", t.Label(), advice.Count(n, "cue"))
		}
		if len(text.Cues) > 0 {
			slices.SortStableFunc(text.Cues, func(a, b media.Cue) int { return cmp.Compare(a.Start, b.Start) })
			texts = append(texts, text)
		}
	}
	if len(texts) > 0 && b.segmenter.Notes.Jumps > 0 {
		b.warnings.Add("subtitles may be out of step after the timestamps jump")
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
