package mp4

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
	"origin/internal/media/subtitle"
)

// chapterList returns the path of a file that gives ffmpeg two chapters.
func chapterList(t testing.TB) string {
	list := filepath.Join(t.TempDir(), "chapters.txt")
	const text = ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=1250\ntitle=Début\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=1250\nEND=2000\ntitle=<Q> & A\n"
	if err := os.WriteFile(list, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return list
}

func TestChapters(t *testing.T) {
	list := chapterList(t)
	const turn = 1250 * time.Millisecond
	want := []subtitle.Cue{{End: turn, Text: "Début"}, {Start: turn, Text: "&lt;Q&gt; &amp; A"}}

	both := encode(t, "a.mp4", "-i "+list)
	for name, file := range map[string][]byte{
		"a track and a list": both,
		"a track":            encode(t, "a.mov", "-i "+list+" -movflags disable_chpl"),
		"a list":             bytes.ReplaceAll(both, []byte("tref"), []byte("free")),
		"fragmented":         encode(t, "a.mp4", "-i "+list+" -movflags frag_keyframe+empty_moov"),
	} {
		f := read(t, file)
		if !slices.Equal(f.Chapters, want) {
			t.Errorf("%s: got %+v, want %+v", name, f.Chapters, want)
		}
		if p, err := sampletable.NewProgram(f, func([]codec.SampleDescription) bool { return true }); err != nil || len(p.Warnings) > 0 {
			t.Errorf("%s: %v, %+v", name, err, p)
		}
	}

	damaged := bytes.Clone(both)
	copy(damaged[bytes.LastIndex(damaged, []byte("stsz"))+8:], words(1, 1<<30))
	if f := read(t, damaged); !slices.Equal(f.Chapters, want) || len(f.Warnings) != 1 {
		t.Errorf("with a damaged track: got %+v and the warnings %q", f.Chapters, f.Warnings)
	}
}

func FuzzChapterTrack(f *testing.F) {
	f.Add(encode(f, "a.mp4", "-i "+chapterList(f)+" -vn -b:a 8k -ar 8000"))
	f.Fuzz(func(t *testing.T, file []byte) {
		got, err := tryRead(file)
		if _, refused := errors.AsType[sampletable.Error](err); refused {
			return
		}
		if err != nil || len(got.Chapters) > sampletable.MaxChapters {
			t.Errorf("got %+v, %v", got, err)
		}
	})
}
