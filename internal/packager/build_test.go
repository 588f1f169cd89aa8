package packager_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/mediatest"
	"origin/internal/media/mpegts"
	"origin/internal/packager"
)

func TestEveryFrameIsServedAtItsTime(t *testing.T) {
	film := mediatest.Film(options{Duration: 14 * time.Second})
	x := serve(t, film)
	x.wantWarnings(t)

	want := demux(t, film)
	for i := range want.pictures {
		want.pictures[i].pts += ticks(10 * time.Second)
		want.pictures[i].dts += ticks(10 * time.Second)
	}
	for i := range want.sounds {
		want.sounds[i].pts += ticks(10 * time.Second)
	}
	if got := demux(t, x.bytes[0]); !reflect.DeepEqual(got, want) {
		t.Errorf("served %d pictures and %d sounds that differ from the source's %d and %d",
			len(got.pictures), len(got.sounds), len(want.pictures), len(want.sounds))
	}

	video := codec.Format{Name: "H.264", RFC6381: "avc1.4d401e", Width: 640, Height: 352, FrameRate: 25, BitDepth: 8, Chroma: 1}
	audio := codec.Format{Name: "AAC", RFC6381: "mp4a.40.2", SampleRate: 48000, Channels: 2}
	if got := x.Streams[0].Tracks; len(got) != 2 || got[0].Format != video || got[1].Format != audio {
		t.Errorf("tracks %+v", got)
	}
}

func TestSegmentsAreTheGOPsNearestSixSeconds(t *testing.T) {
	const ms = time.Millisecond
	for _, c := range []struct {
		gop, duration time.Duration
		want          []time.Duration
	}{
		{2000 * ms, 14000 * ms, []time.Duration{6000 * ms, 6000 * ms, 2000 * ms}},
		{1920 * ms, 11520 * ms, []time.Duration{5760 * ms, 5760 * ms}},
		{5000 * ms, 15000 * ms, []time.Duration{5000 * ms, 5000 * ms, 5000 * ms}},
		{10000 * ms, 20000 * ms, []time.Duration{10000 * ms, 10000 * ms}},
		{2000 * ms, 6080 * ms, []time.Duration{6080 * ms}},
	} {
		x := serve(t, mediatest.Film(options{GOP: c.gop, Duration: c.duration, Bitrate: 50_000}))
		if got := segmentDurations(x); !slices.Equal(got, c.want) {
			t.Errorf("GOPs of %v: segments %v, want %v", c.gop, got, c.want)
		}
	}
}

func segmentDurations(x title) (list []time.Duration) {
	for _, s := range x.Streams[0].Segments {
		list = append(list, s.Duration)
	}
	return list
}

func TestAHugeGOPGoesOnInFurtherBlocks(t *testing.T) {
	x := serve(t, mediatest.Film(options{Duration: 4 * time.Second, GOP: time.Hour, Bitrate: 44_000_000}))
	s := x.Streams[0]
	if len(s.Segments) != 1 || len(s.Chunks) != 2 || len(s.Blocks) != 2 || !s.Blocks[0].Key || s.Blocks[1].Key {
		t.Fatalf("%d segments, %d runs and %d blocks; want one GOP in two", len(s.Segments), len(s.Chunks), len(s.Blocks))
	}
	if n := s.Blocks[0].Pictures + s.Blocks[1].Pictures; n != 100 || s.Duration != 4*time.Second {
		t.Errorf("%d pictures in %v, want 100 in 4s", n, s.Duration)
	}
}

func TestKeySizeCoversTheTablesAndOnePicture(t *testing.T) {
	x := serve(t, mediatest.Film(options{Duration: 4 * time.Second}))
	for _, b := range x.Streams[0].Blocks {
		after := packets(x.bytes[0][b.Offset:][:b.Size])[3:] // the tables and the picture's first packet
		next := slices.IndexFunc(after, (*mpegts.Packet).Starts)
		if want := int64(3+next) * mpegts.PacketSize; b.KeySize != want {
			t.Errorf("the block at %v has a KeySize of %d, want %d", b.Start, b.KeySize, want)
		}
	}
}

func TestIntraOnlyVideoIsNotABlockAFrame(t *testing.T) {
	x := serve(t, mediatest.Film(options{GOP: time.Millisecond}))
	if n := len(x.Streams[0].Blocks); n > 26 {
		t.Errorf("%d blocks in 12 s, want about two a second", n)
	}
}

func TestAudioAlone(t *testing.T) {
	o := options{NoVideo: true, Bitrate: 64_000}
	x := serve(t, mediatest.Film(o))
	x.wantWarnings(t)
	if got, want := len(demux(t, x.bytes[0]).sounds), len(slices.Collect(mediatest.Units(o))); got != want {
		t.Errorf("%d frames served, want %d", got, want)
	}
	if s := x.Streams[0]; len(s.Segments) != 2 || s.Duration.Round(time.Second) != 12*time.Second {
		t.Errorf("segments %v", segmentDurations(x))
	}
}

func TestFurtherAudioTracksAreStreamsOfTheirOwn(t *testing.T) {
	x := serve(t, mediatest.Film(options{Languages: []string{"eng", "ger", "\x1b\"\n"}}))
	var languages []string
	main := demux(t, x.bytes[0])
	for i, s := range x.Streams {
		languages = append(languages, s.Track(codec.Audio).Language)
		d := demux(t, x.bytes[i])
		if len(d.sounds) != len(main.sounds) || d.sounds[0].pts != main.sounds[0].pts || i > 0 && len(d.pictures) > 0 {
			t.Errorf("stream %d is not the same span of audio alone", i)
		}
		if !slices.EqualFunc(s.Segments, x.Streams[0].Segments, func(a, b media.Span) bool { return a.Duration == b.Duration }) {
			t.Errorf("stream %d is cut at other times", i)
		}
	}
	if want := []string{"en", "de", ""}; !slices.Equal(languages, want) {
		t.Errorf("languages %q, want %q", languages, want)
	}
}

func TestAlternateAudioThatEndsEarlyIsWarnedOf(t *testing.T) {
	o := options{Languages: []string{"eng", "fra"}}
	x := serve(t, edit(o, without(mediatest.AudioPID+1, 5*time.Second, time.Hour)))
	x.wantWarnings(t, "audio is missing")
}

func TestATrackThatStartsLateIsKept(t *testing.T) {
	o := options{Duration: 20 * time.Second, Bitrate: 3_000_000}
	x := serve(t, edit(o, without(mediatest.AudioPID, 0, 19*time.Second)))
	x.wantWarnings(t, "audio is missing")
	last := x.Streams[0].Blocks[9]
	if n := len(demux(t, x.bytes[0][last.Offset:]).sounds); n != 47 {
		t.Errorf("%d audio frames served, want the last second's 47", n)
	}
}

func TestAudioThatOutlastsTheVideoIsKept(t *testing.T) {
	o := options{Duration: 20 * time.Second, Bitrate: 100_000}
	want := len(demux(t, mediatest.Film(o)).sounds)
	for _, videoEnd := range []time.Duration{18 * time.Second, 4 * time.Second} {
		x := serve(t, edit(o, without(mediatest.VideoPID, videoEnd, time.Hour)))
		x.wantWarnings(t)
		if got := len(demux(t, x.bytes[0]).sounds); got != want {
			t.Errorf("video ends at %v: %d audio frames served, want %d", videoEnd, got, want)
		}
	}
}

// filmWithTag returns a film that has an ID3 tag at the first sample from a given time.
func filmWithTag(tag []byte, from time.Duration) []byte {
	const pid = 0x77
	pmt := mediatest.PMT(options{})
	pmt.Streams = append(pmt.Streams, mpegts.Stream{Type: 0x15, PID: pid})
	units := slices.Collect(mediatest.Units(options{}))
	at := slices.IndexFunc(units, func(u unit) bool { return u.PTS >= ticks(from) })
	units = slices.Insert(units, at, unit{PID: pid, StreamID: mpegts.PrivateStream, PTS: units[at].PTS, DTS: units[at].PTS, Data: tag})
	return mediatest.Mux(pmt, slices.Values(units))
}

func TestTimedMetadataPassesThrough(t *testing.T) {
	tag := []byte("ID3\x04\x00\x00\x00\x00\x00\x0Fhalfway through")
	x := serve(t, filmWithTag(tag, 7*time.Second))
	x.wantWarnings(t)
	for _, b := range x.Streams[0].Blocks {
		if has := bytes.Contains(x.bytes[0][b.Offset:][:b.Size], tag); has != (b.Start == 6*time.Second) {
			t.Errorf("the block at %v has the tag: %v", b.Start, has)
		}
	}
}

func TestCaptionsPassThrough(t *testing.T) {
	x := serve(t, mediatest.Film(options{Captions: true, Duration: time.Second}))
	if n := bytes.Count(x.bytes[0], []byte("GA94")); n != 25 || !x.Streams[0].Tracks[0].Captions {
		t.Errorf("%d caption messages served, want 25, and a track that says so", n)
	}
}

func noise(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

func TestUnplayableSourcesGiveAReason(t *testing.T) {
	o := options{Duration: 2 * time.Second}
	film := mediatest.Film(o)
	retyped := func(o options, streamType uint8) []byte {
		pmt := mediatest.PMT(o)
		pmt.Streams[0].Type = streamType
		return mediatest.Mux(pmt, mediatest.Units(o))
	}
	for reason, source := range map[string][]byte{
		"empty":                      {},
		"not MPEG-TS":                []byte("hello"),
		"if it is video":             noise(1 << 20),
		"no moov box":                []byte("\x00\x00\x00\x20ftypisom\x00\x00\x02\x00"),
		"no list of tracks":          []byte("\x1A\x45\xDF\xA3\x80"),
		"container is FLV":           []byte("FLV\x01\x05"),
		"zip archive":                append([]byte("PK\x03\x04"), film...),
		"no program tables":          film[2*mpegts.PacketSize:],
		"video is VC-1":              retyped(o, 0xEA),
		"audio is DTS":               retyped(options{NoVideo: true}, 0x82),
		"no whole video":             edit(o, each(func(u *unit) { u.Untimed = true })),
		"no key frame":               edit(o, without(mediatest.VideoPID, 0, time.Second)),
		"changes from H.264 to HEVC": slices.Concat(film, retyped(o, 0x24)),
		"over the limit of 15 MiB": edit(o, func(u []unit) []unit {
			u[0].Data = append(u[0].Data, bytes.Repeat([]byte{7}, codec.MaxSample)...)
			return u
		}),
		"encrypted": repacket(film, func(i int, p []byte) []byte {
			if i >= 2 {
				p[3] |= 0x80
			}
			return p
		}),
	} {
		wantUnplayable(t, source, reason)
	}
}

func wantUnplayable(t *testing.T, source []byte, reason string) {
	t.Helper()
	_, err := packager.Build(media.Bytes(source))
	if u, ok := errors.AsType[*media.UnplayableError](err); !ok || !strings.Contains(u.Error(), reason) {
		t.Errorf("got %v, want an UnplayableError that says %q", err, reason)
	}
}

// A scriptedSource is a Source whose reads a test supplies.
type scriptedSource struct {
	size int64
	open func(offset, length int64) (io.Reader, error)
}

func (s scriptedSource) Size() int64 { return s.size }

func (s scriptedSource) Open(offset, length int64) (io.ReadCloser, error) {
	r, err := s.open(offset, length)
	return io.NopCloser(r), err
}

func TestBuildGivesUpQuicklyOnWhatIsNotMedia(t *testing.T) {
	const size = 10 << 30
	r := &io.LimitedReader{R: rand.NewChaCha8([32]byte{}), N: size}
	_, err := packager.Build(scriptedSource{size, func(int64, int64) (io.Reader, error) { return r, nil }})
	if _, ok := errors.AsType[*media.UnplayableError](err); !ok || size-r.N > 5<<20 {
		t.Errorf("got %v after %d bytes", err, size-r.N)
	}
}

func TestAFailingSourceIsNotCalledUnplayable(t *testing.T) {
	film := mediatest.Film(options{})
	for _, failure := range []error{errors.New("bucket down"), fmt.Errorf("connection: %w", io.EOF), io.EOF} {
		for _, good := range []int{0, 5, 1000, len(film) - 1} {
			_, err := packager.Build(scriptedSource{int64(len(film)), func(int64, int64) (io.Reader, error) {
				return io.MultiReader(bytes.NewReader(film[:good]), iotest.ErrReader(failure)), nil
			}})
			want := failure
			if failure == io.EOF { //nolint:errorlint // Only a bare EOF is a body that ends early.
				want = io.ErrUnexpectedEOF
			}
			if _, unplayable := errors.AsType[*media.UnplayableError](err); unplayable || !errors.Is(err, want) {
				t.Errorf("%v after %d bytes: got %v", failure, good, err)
			}
		}
	}
}

func TestTheIndexDoesNotDependOnHowReadsAreCut(t *testing.T) {
	film := slices.Concat(noise(300), mediatest.Film(options{Duration: 3 * time.Second, Bitrate: 100_000}), noise(50))
	want, _ := packager.Build(media.Bytes(film))
	got, err := packager.Build(scriptedSource{int64(len(film)), func(offset, _ int64) (io.Reader, error) {
		return iotest.DataErrReader(iotest.OneByteReader(bytes.NewReader(film[offset:]))), nil
	}})
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read a byte at a time, the index differs (%v)", err)
	}
}

func TestSamplesFromPublicSuites(t *testing.T) {
	for _, path := range mediatest.Samples(t) {
		if name := filepath.Base(path); name != "androidx-sowt-with-video.mov" { // whose PCM is refused
			t.Run(name, func(t *testing.T) { serve(t, readFile(t, path)) })
		}
	}
}
