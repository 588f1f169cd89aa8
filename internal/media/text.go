package media

import (
	"math"

	"origin/internal/media/subtitle"
)

// A Text is a subtitle track of a source.
type Text struct {
	Language string // an RFC 5646 tag, or empty
	Name     string // printable, and often empty
	Forced   bool   // shown only for foreign dialogue
	SDH      bool   // for the deaf and hard of hearing
	// Cues are in order of their starts, and may overlap. They lie within the
	// main stream's play time.
	Cues []Cue
}

// A Cue is WebVTT cue text, safe to write as it is, and when it is shown.
type Cue = subtitle.Cue

func codeText(c *coder, t *Text) {
	text(c, &t.Language)
	text(c, &t.Name)
	c.flags(&t.Forced)
	records(c, &t.Cues, math.MaxInt, codeCue)
	c.flags(&t.SDH)
}

func codeCue(c *coder, cue *Cue) {
	integer(c, &cue.Start)
	integer(c, &cue.End)
	text(c, &cue.Text)
}

func (t *Text) footprint() int64 {
	n := int64(len(t.Language)+len(t.Name)) + sizeOf(t.Cues)
	for _, cue := range t.Cues {
		n += int64(len(cue.Text))
	}
	return n
}
