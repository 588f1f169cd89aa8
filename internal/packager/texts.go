package packager

import (
	"cmp"
	"math"
	"slices"
	"time"

	"origin/internal/media"
	"origin/internal/media/advice"
)

// cueClock returns what the source's clock reads at play time zero, and the play times
// between which anything is shown. A movie may start earlier than MPEG-TS and end later.
func (b *builder) cueClock(x *media.Index) (zero, start, end time.Duration) {
	zero, end = b.segmenter.Notes.Opening.Duration(), x.Streams[0].Duration
	if m := x.Movie; m != nil && m.Timing != (media.Timing{}) {
		start, end = min(-m.FirstKey.Duration(), 0), max((m.Duration-m.FirstKey).Duration(), end)
	}
	return zero, start, end
}

// placeCues moves cues from the source's clock to play time, and leaves out those that
// are never shown.
func (b *builder) placeCues(x *media.Index, cues []media.Cue) (placed []media.Cue) {
	zero, start, end := b.cueClock(x)
	for _, cue := range cues {
		if cue.Start, cue.End = max(cue.Start-zero, start), min(cue.End-zero, end); cue.Start < cue.End {
			placed = append(placed, cue)
		}
	}
	slices.SortStableFunc(placed, func(a, b media.Cue) int { return cmp.Compare(a.Start, b.Start) })
	return placed
}

func (b *builder) placeTexts(x *media.Index) (texts []media.Text) {
	for _, t := range b.texts {
		text := media.Text{
			Language: media.LanguageTag(t.Language), Name: media.Printable(t.Title), Forced: t.Forced, SDH: t.SDH, Cues: b.placeCues(x, t.Cues),
		}
		if n := len(t.Cues) - len(text.Cues); n > 0 {
			b.warnings.Add("%s: left out %s timed where there is nothing to play", t.Label(), advice.Count(n, "cue"))
		}
		if len(text.Cues) > 0 {
			texts = append(texts, text)
		}
	}
	if len(texts) > 0 && b.segmenter.Notes.Jumps > 0 {
		b.warnings.Add("subtitles may be out of step after the timestamps jump")
	}
	return texts
}

// placeChapters has a chapter with no end of its own last until the next.
func (b *builder) placeChapters(x *media.Index) []media.Cue {
	chapters, next := slices.Clone(b.chapters), time.Duration(math.MaxInt64/2)
	for i := len(chapters) - 1; i >= 0; i-- {
		c := &chapters[i]
		if c.End <= c.Start {
			c.End = next
		}
		next = c.Start
	}
	return b.placeCues(x, chapters)
}
