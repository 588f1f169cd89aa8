package sampletable

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"origin/internal/media/subtitle"
)

const (
	// MaxChapters bounds a file's chapters, and with them the requests for their titles.
	MaxChapters = 1000
	// MaxChapterTitle bounds a title, in bytes of UTF-8 before it is escaped.
	MaxChapterTitle = 256
)

// SetChapters takes chapters as a container lists them, with plain text for titles.
// One that has no End, or overlaps the next, ends where the next starts.
func (f *File) SetChapters(listed []subtitle.Cue) {
	slices.SortStableFunc(listed, func(a, b subtitle.Cue) int { return cmp.Compare(a.Start, b.Start) })
	f.Chapters = nil
	for i, c := range listed {
		if c.Start = max(c.Start, 0); c.End <= c.Start {
			c.End = 0
		}
		if i+1 < len(listed) {
			next := listed[i+1].Start
			if c.End = min(cmp.Or(c.End, next), next); c.End <= c.Start {
				continue
			}
		}
		if len(f.Chapters) == MaxChapters {
			f.Warnings.Add("chapters after the first %d are left out", MaxChapters)
			return
		}
		title := strings.ToValidUTF8(c.Text[:min(len(c.Text), MaxChapterTitle)], "")
		title = subtitle.FromStyled(strings.Join(strings.Fields(title), " "), nil)
		c.Text = cmp.Or(title, fmt.Sprintf("Chapter %d", len(f.Chapters)+1))
		f.Chapters = append(f.Chapters, c)
	}
}
