package sampletable

import (
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/media/subtitle"
)

func TestUntidyChapters(t *testing.T) {
	var f File
	f.SetChapters([]subtitle.Cue{
		{Start: 30, End: 20, Text: "x" + strings.Repeat("é", MaxChapterTitle)},
		{Start: -5, End: 15, Text: " a\n\n--> b\x1B"},
		{Start: 10, Text: "of no length"},
		{Start: 10, End: 12},
	})
	want := []subtitle.Cue{
		{End: 10, Text: "a --&gt; b"},
		{Start: 10, End: 12, Text: "Chapter 2"},
		{Start: 30, Text: "x" + strings.Repeat("é", MaxChapterTitle/2-1)},
	}
	if !slices.Equal(f.Chapters, want) {
		t.Errorf("got %+v, want %+v", f.Chapters, want)
	}
}

func TestTooManyChapters(t *testing.T) {
	for extra := range 2 {
		listed := make([]subtitle.Cue, MaxChapters+extra)
		for i := range listed {
			listed[i].Start = time.Duration(i)
		}
		var f File
		if f.SetChapters(listed); len(f.Chapters) != MaxChapters || len(f.Warnings) != extra {
			t.Errorf("kept %d of %d, with the warnings %q", len(f.Chapters), len(listed), f.Warnings)
		}
	}
}
