package mkv

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"strings"
	"testing"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/display"
	"origin/internal/media/demux/sampletable"
	"origin/internal/media/mediatest"
)

type unmetered struct{}

func (unmetered) Begin(_, _ int64) error { return nil }
func (unmetered) Listed(_, _ int64)      {}

func read(t *testing.T, file []byte) *sampletable.File {
	in := sampletable.NewCursor(media.Bytes(file))
	defer in.Close()
	f, err := Read(in, sampletable.Options{Meter: unmetered{}, Fits: func(media.Frame, *codec.SampleDescription) bool { return true }})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// encode returns a file of ffmpeg's. Its first two inputs are pictures and sound.
func encode(t *testing.T, options string) []byte {
	args := "-f lavfi -i testsrc2=size=64x48:duration=2:rate=5 -f lavfi -i sine=duration=2 " + options + " -c:v libx264 -preset ultrafast -c:a aac"
	file, err := os.ReadFile(mediatest.Encode(t, "a.mkv", strings.Fields(args)...))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func parent(id uint32, content ...string) string {
	all := strings.Join(content, "")
	head := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, id), 1<<28|uint32(len(all)))
	return string(bytes.TrimLeft(head, "\x00")) + all
}

func number(id uint32, v uint64) string {
	return parent(id, string(binary.BigEndian.AppendUint64(nil, v)))
}
func float(id uint32, v float64) string { return number(id, math.Float64bits(v)) }

// FuzzTrackFacts reads one input as a TrackEntry and as Chapters.
func FuzzTrackFacts(f *testing.F) {
	for _, test := range displays {
		f.Add(test.entry)
	}
	f.Add(editions)
	f.Fuzz(func(t *testing.T, e string) {
		if d := displayOf(e); len(d.Boxes) > display.MaxBoxes || !(d.PixelAspect >= 0) {
			t.Errorf("the display is %+v", d)
		}
		var file sampletable.File
		file.SetChapters(readChapters(element(e)))
		for i, c := range file.Chapters {
			inOrder := c.Start >= 0 && (i == 0 || c.Start >= file.Chapters[i-1].End)
			if open := c.End == 0 && i == len(file.Chapters)-1; !inOrder || c.End <= c.Start && !open || c.Text == "" || strings.ContainsAny(c.Text, "<>\n") {
				t.Errorf("chapter %d of %+v", i, file.Chapters)
			}
		}
	})
}
