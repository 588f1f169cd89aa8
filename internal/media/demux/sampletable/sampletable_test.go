package sampletable

import (
	"bytes"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"origin/internal/media/codec"
)

// A slowSource gives half of what each Read asks for.
type slowSource []byte

func (s slowSource) Size() int64 { return int64(len(s)) }

func (s slowSource) Open(offset, length int64) (io.ReadCloser, error) {
	return io.NopCloser(iotest.HalfReader(bytes.NewReader(s[offset : offset+length]))), nil
}

func TestACursorReadsAnyPieces(t *testing.T) {
	src := make(slowSource, 4*bufferSize)
	_, _ = rand.NewChaCha8([32]byte{}).Read(src)
	rapid.Check(t, func(t *rapid.T) {
		c := NewCursor(src)
		defer c.Close()
		var kept, want []byte
		for range 8 {
			offset, n := rapid.IntRange(0, len(src)).Draw(t, "offset"), rapid.IntRange(0, 2*bufferSize).Draw(t, "n")
			read, keep := c.Read, rapid.Bool().Draw(t, "keep")
			if keep {
				read = c.Keep
			}
			got, err := read(int64(offset), n, rapid.Int64Range(0, 2*src.Size()).Draw(t, "until"))
			piece := src[offset:min(offset+n, len(src))]
			if err != nil || !bytes.Equal(got, piece) || !bytes.Equal(kept, want) {
				t.Fatalf("%d bytes at %d, or those kept before, are wrong (%v)", n, offset, err)
			}
			if keep {
				kept, want = got, piece
			}
		}
	})
}

func TestCuesStopAtTheLimit(t *testing.T) {
	var file File
	track := &Track{Kind: Text}
	if err := file.AddTrack(track); err != nil {
		t.Fatal(err)
	}
	const room = MaxText / MaxCue
	text := strings.Repeat("x", MaxCue-cueOverhead)
	for i := range codec.Time(room + 3) {
		track.AddCue(2*i*codec.Second, codec.Second, text)
	}
	if len(track.Cues) != room || track.Oversized != 3 {
		t.Errorf("%d cues kept and %d left out", len(track.Cues), track.Oversized)
	}
}
