package mp4

import (
	"encoding/binary"
	"os"
	"strings"
	"testing"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
	"origin/internal/media/mediatest"
)

type unmetered struct{}

func (unmetered) Begin(_, _ int64) error { return nil }
func (unmetered) Listed(_, _ int64)      {}

func tryRead(file []byte) (*sampletable.File, error) {
	in := sampletable.NewCursor(media.Bytes(file))
	defer in.Close()
	return Read(in, sampletable.Options{Meter: unmetered{}, Fits: func(media.Frame, *codec.SampleDescription) bool { return true }})
}

func read(t *testing.T, file []byte) *sampletable.File {
	f, err := tryRead(file)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// encode returns a file of ffmpeg's. Its first two inputs are pictures and sound.
func encode(t testing.TB, name, options string) []byte {
	args := "-f lavfi -i testsrc2=size=64x48:duration=2:rate=5 -f lavfi -i sine=duration=2:sample_rate=48000 " + options + " -preset ultrafast"
	file, err := os.ReadFile(mediatest.Encode(t, name, strings.Fields(args)...))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func newBox(name string, content ...string) string {
	all := strings.Join(content, "")
	return words(8+len(all)) + name + all
}

func words(values ...int) string {
	var b []byte
	for _, v := range values {
		b = binary.BigEndian.AppendUint32(b, uint32(v))
	}
	return string(b)
}

func zeros(n int) string { return strings.Repeat("\x00", n) }

// FuzzTrackFacts gives one input to each reader of what a track is for and how it is shown.
func FuzzTrackFacts(f *testing.F) {
	for _, test := range displays {
		f.Add(test.trak())
	}
	f.Add(newBox("udta", newBox("kind", zeros(4), dashRoles, "\x00description\x00"), newBox("titl", zeros(6), "\xFE\xFF\x00A")))
	f.Add(newBox("mdia", newBox("hdlr", zeros(24), "\x03Dub")))
	f.Add(words(1<<24, 0) + "\x01" + words(0, 1000) + "\x03One")
	f.Fuzz(func(t *testing.T, trak string) {
		d, _ := displayOf(trak, "")
		size := 0
		for _, content := range box(d.Boxes).children() {
			size += 8 + len(content)
		}
		if size != len(d.Boxes) || !(d.PixelAspect >= 0) {
			t.Errorf("the display is %+v", d)
		}
		audio := track{Track: &sampletable.Track{Kind: codec.Audio}}
		audio.readRoles(box(trak).find("udta"))
		audioTitle(box(trak))
		new(sampletable.File).SetChapters(readChapterList(box(trak)))
	})
}
