package mkv

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/media/mediatest"
	"origin/internal/media/subtitle"
)

func atom(start time.Duration, title string, more ...string) string {
	return parent(idChapterAtom, number(idChapterTimeStart, uint64(start)), parent(idChapterDisplay, parent(idChapString, title)), strings.Join(more, ""))
}

var editions = parent(idEditionEntry, atom(0, "of another edition")) +
	parent(idEditionEntry, number(idEditionFlagDefault, 1),
		atom(0, "One", atom(1, "nested")),
		atom(2, "hidden", number(idChapterFlagHidden, 1)),
		atom(3, "disabled", number(idChapterFlagEnabled, 0)),
		atom(4, "in another file", parent(idChapterSegmentUUID, "0123456789abcdef")),
		atom(time.Second, "Two"))

func TestChaptersAfterTheClusters(t *testing.T) {
	film := mediatest.Matroska{UnknownSizes: true}.Film(mediatest.Options{Duration: 2 * time.Second, Bitrate: 1})
	want := []subtitle.Cue{{End: time.Second, Text: "One"}, {Start: time.Second, Text: "Two"}}
	if f := read(t, slices.Concat(film, []byte(parent(idChapters, editions)))); !slices.Equal(f.Chapters, want) || len(f.Warnings) > 0 {
		t.Errorf("got %+v and the warnings %q, want %+v", f.Chapters, f.Warnings, want)
	}

	oversized := parent(idChapters, editions, parent(idVoid, strings.Repeat(" ", maxChapterBytes)))
	if f := read(t, slices.Concat(film, []byte(oversized))); f.Chapters != nil || len(f.Warnings) != 1 {
		t.Errorf("over the limit: got %+v and the warnings %q", f.Chapters, f.Warnings)
	}
}

func TestChaptersAsFFmpegWritesThem(t *testing.T) {
	list := filepath.Join(t.TempDir(), "chapters.txt")
	if err := os.WriteFile(list, []byte(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=1\nEND=2\ntitle=Début\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	want := []subtitle.Cue{{Start: time.Second, End: 2 * time.Second, Text: "Début"}}
	if got := read(t, encode(t, "-i "+list)).Chapters; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
