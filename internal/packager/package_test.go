package packager_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"
	"time"

	"pgregory.net/rapid"

	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/media/mpegts"
	"origin/internal/packager"
)

// drawSource returns a few films joined, each wrapped and damaged at random.
func drawSource(t *rapid.T) (source []byte) {
	flag := func(name string) bool { return rapid.Bool().Draw(t, name) }
	languages := []string{"eng", "fra"}[:rapid.IntRange(1, 2).Draw(t, "languages")]
	for range rapid.IntRange(1, 3).Draw(t, "films") {
		o := options{
			Seed:      rapid.Uint64().Draw(t, "seed"),
			Duration:  time.Duration(rapid.IntRange(500, 3000).Draw(t, "duration")) * time.Millisecond,
			GOP:       time.Duration(rapid.IntRange(1, 1000).Draw(t, "gop")) * time.Millisecond,
			Start:     time.Duration(rapid.IntRange(0, 96_000).Draw(t, "start")) * time.Second,
			Bitrate:   60_000,
			Languages: languages,
			Fields:    flag("fields"), NoDelimiters: flag("no delimiters"), SetsOnce: flag("sets once"), RecoveryPoints: flag("recovery"),
		}
		units := mediatest.Units(o)
		if flag("rechunk") {
			units = rechunk(units, rapid.IntRange(30, 3000).Draw(t, "chunk"))
		}
		source = append(source, mediatest.Mux(mediatest.PMT(o), units)...)
	}
	for range rapid.IntRange(0, 6).Draw(t, "faults") {
		at := rapid.IntRange(min(20*mpegts.PacketSize, len(source)), len(source)).Draw(t, "at")
		cut := min(rapid.IntRange(0, 600).Draw(t, "cut"), len(source)-at)
		source = slices.Replace(source, at, at+cut, rapid.SliceOfN(rapid.Byte(), 0, 200).Draw(t, "junk")...)
	}
	return source
}

func TestAnyCutOfTheBlocksGivesTheSameBytes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		source := drawSource(t)
		built, err := packager.Build(media.Bytes(source))
		if err != nil {
			t.Skip(err)
		}
		x := serveIndex(t, built, source)
		stream := rapid.IntRange(0, len(x.Streams)-1).Draw(t, "stream")
		var got []byte
		for first, n := 0, len(x.Streams[stream].Blocks); first < n; {
			end := rapid.IntRange(first+1, n).Draw(t, "end")
			got, first = append(got, pack(t, x.Index, source, stream, first, end)...), end
		}
		if !bytes.Equal(got, x.bytes[stream]) {
			t.Fatalf("the pieces differ from the whole")
		}
	})
}

// A track that falls silent for megabytes is flushed by position, which every
// reader must do alike.
func TestALongSilenceDoesNotStretchABlocksSource(t *testing.T) {
	o := options{Duration: 4 * time.Second, NoAudio: true}
	null := append([]byte{0x47, 0x1F, 0xFF, 0x10}, make([]byte, 184)...)
	source := slices.Concat(mediatest.Film(o), bytes.Repeat(null, 12<<20/mpegts.PacketSize))
	x := serve(t, source)

	src := scriptedSource{int64(len(source)), func(offset, length int64) (io.Reader, error) {
		if length > 8<<20 {
			t.Errorf("opened %d bytes for the last GOP", length)
		}
		return bytes.NewReader(source[offset:][:length]), nil
	}}
	if err := packager.WriteTS(io.Discard, x.Index, src, 0, 1, 2); err != nil {
		t.Error(err)
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestPackageOpensOnceAndWritesAsItReads(t *testing.T) {
	film := mediatest.Film(options{Duration: 18 * time.Second, Bitrate: 2_000_000})
	x := serve(t, film)
	segment := x.Streams[0].Segments[1]

	var opens, opened, written int64
	var body *bytes.Reader
	src := scriptedSource{int64(len(film)), func(offset, length int64) (io.Reader, error) {
		opens, opened, body = opens+1, length, bytes.NewReader(film[offset:][:length])
		return body, nil
	}}
	err := packager.WriteTS(writerFunc(func(p []byte) (int, error) {
		written += int64(len(p))
		if ahead := opened - int64(body.Len()) - written; ahead > 300<<10 || len(p) > 128<<10 {
			t.Errorf("wrote %d bytes with %d more read", len(p), ahead)
		}
		return len(p), nil
	}), x.Index, src, 0, segment.First, segment.End)
	if err != nil || opens != 1 || opened > segment.Size*11/10 || opened != segment.SourceBytes {
		t.Errorf("%d opens, of %d bytes for a segment of %d: %v", opens, opened, segment.Size, err)
	}
}

func TestAChangedSourceNeverGivesAWrongByte(t *testing.T) {
	film := mediatest.Film(options{Duration: 4 * time.Second, Bitrate: 1_000_000})
	x := serve(t, film)
	random := rand.New(rand.NewPCG(1, 2))
	other := mediatest.Film(options{Seed: 1, Bitrate: 1_000_000})
	sources := [][]byte{film[:len(film)-1], other[:len(film)], make([]byte, len(film))}
	for range 30 {
		changed := bytes.Clone(film)
		changed[random.IntN(len(film))] ^= 1 << random.IntN(8)
		sources = append(sources, changed)
	}

	for i, source := range sources {
		var got bytes.Buffer
		err := packager.WriteTS(&got, x.Index, media.Bytes(source), 0, 0, len(x.Streams[0].Blocks))
		// A changed bit of padding does no harm.
		whole := got.Len() == len(x.bytes[0])
		if !bytes.HasPrefix(x.bytes[0], got.Bytes()) || whole != (err == nil) || !whole && !errors.Is(err, media.ErrMismatch) {
			t.Errorf("source %d: wrote %d bytes and returned %v", i, got.Len(), err)
		}
	}
}

func TestPackagePassesUpFailures(t *testing.T) {
	film := mediatest.Film(options{})
	x := serve(t, film)
	failure := errors.New("failure")
	source := func(open func() (io.Reader, error)) media.Source {
		return scriptedSource{int64(len(film)), func(int64, int64) (io.Reader, error) { return open() }}
	}
	for name, err := range map[string]error{
		"open":  packager.WriteTS(io.Discard, x.Index, source(func() (io.Reader, error) { return nil, failure }), 0, 0, 1),
		"read":  packager.WriteTS(io.Discard, x.Index, source(func() (io.Reader, error) { return iotest.ErrReader(failure), nil }), 0, 0, 1),
		"write": packager.WriteTS(writerFunc(func([]byte) (int, error) { return 0, failure }), x.Index, media.Bytes(film), 0, 0, 1),
	} {
		if !errors.Is(err, failure) {
			t.Errorf("a failed %s gave %v", name, err)
		}
	}
	for _, r := range [][3]int{{-1, 0, 1}, {1, 0, 1}, {0, -1, 1}, {0, 2, 1}, {0, 0, 7}} {
		if packager.WriteTS(io.Discard, x.Index, media.Bytes(film), r[0], r[1], r[2]) == nil {
			t.Errorf("stream %d, blocks [%d, %d) gave no error", r[0], r[1], r[2])
		}
	}
}
