package packager_test

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

type (
	mp4      = mediatest.MP4
	matroska = mediatest.Matroska
)

// A meteredSource counts requests, and the bytes that they ask for.
type meteredSource struct {
	media.Source
	opens, bytes atomic.Int64
}

func (s *meteredSource) Open(offset, length int64) (io.ReadCloser, error) {
	s.opens.Add(1)
	s.bytes.Add(length)
	return s.Source.Open(offset, length)
}

func TestEveryLayoutGivesTheStreamsThatMPEGTSDoes(t *testing.T) {
	o := options{Duration: 7 * time.Second, Bitrate: 100_000, Languages: []string{"eng", "fra"}, Captions: true}
	want := serve(t, mediatest.Film(o))
	for name, layout := range map[string]interface{ Film(options) []byte }{
		"moov last":                   mp4{},
		"moov first":                  mp4{MoovFirst: true},
		"fragments":                   mp4{Fragmented: true},
		"one track after another":     mp4{Turn: time.Hour},
		"2-byte NAL lengths":          mp4{LengthSize: 2},
		"3-byte NAL lengths":          mp4{LengthSize: 3, Fragmented: true},
		"no table of key frames":      mp4{NoKeyTable: true},
		"compact sizes":               mp4{CompactSizes: true},
		"several sample descriptions": mp4{Descriptions: 3},
		"edits that follow on":        mp4{Edits: []mediatest.Edit{{Duration: time.Second}, {Start: time.Second, Duration: time.Hour}}},
		"Matroska":                    matroska{},
		"Xiph lacing":                 matroska{Lacing: mediatest.XiphLacing},
		"EBML lacing":                 matroska{Lacing: mediatest.EBMLLacing},
		"unknown sizes":               matroska{UnknownSizes: true},
		"header stripping":            matroska{StripHeaders: true},
		"block groups":                matroska{Groups: true, LengthSize: 2},
		"tracks after the clusters":   matroska{TracksLast: true},
	} {
		t.Run(name, func(t *testing.T) {
			x := serve(t, layout.Film(o))
			x.wantWarnings(t)
			if fingerprint(x) != fingerprint(want) {
				t.Errorf("the streams differ: %d bytes in %v, want %d in %v", len(x.bytes[0]), segmentDurations(x), len(want.bytes[0]), segmentDurations(want))
			}
			for i, s := range x.Streams {
				for j, got := range s.Tracks {
					if w := want.Streams[i].Tracks[j]; got.Format != w.Format || got.Language != w.Language || got.Captions != w.Captions {
						t.Errorf("track %+v, want %+v", got, w)
					}
				}
				if !slices.EqualFunc(s.Blocks, want.Streams[i].Blocks, func(a, b media.Block) bool { return a.KeySize == b.KeySize }) {
					t.Errorf("the key sizes of stream %d differ", i)
				}
			}
		})
	}
}

func TestOneByteNALLengths(t *testing.T) {
	o := options{Duration: 3 * time.Second, Bitrate: 1}
	if fingerprint(serve(t, mp4{LengthSize: 1}.Film(o))) != fingerprint(serve(t, mediatest.Film(o))) {
		t.Error("the stream differs from that of MPEG-TS")
	}
}

func TestPicturesThatHaveDelimitersGetNoSecond(t *testing.T) {
	x := serve(t, mp4{InBand: true}.Film(options{Duration: 3 * time.Second}))
	if n := bytes.Count(x.bytes[0], []byte("\x00\x00\x00\x01\x09")); n != 75 || len(demux(t, x.bytes[0]).pictures) != 75 {
		t.Errorf("%d delimiters in 75 pictures", n)
	}
}

func TestOffsetsBeyond4GiB(t *testing.T) {
	const hole = 5 << 30
	o := options{Duration: 3 * time.Second}
	file := mp4{Hole: hole}.Film(o)
	src := scriptedSource{int64(len(file)) + hole, func(offset, length int64) (io.Reader, error) {
		if offset >= hole {
			return bytes.NewReader(file[offset-hole:][:length]), nil
		}
		return bytes.NewReader(slices.Concat(file[offset:mediatest.HoleOffset], make([]byte, length))), nil
	}}
	x, err := packager.Build(src)
	if err != nil {
		t.Fatal(err)
	}
	var got bytes.Buffer
	if err := packager.WriteTS(&got, x, src, 0, 0, 2); err != nil || !bytes.Equal(got.Bytes(), serve(t, mediatest.Film(o)).bytes[0]) {
		t.Errorf("the stream differs from that of MPEG-TS (%v)", err)
	}
}

func TestAnOrdinaryMP4IsIndexedFromItsTables(t *testing.T) {
	for _, layout := range []mp4{{}, {MoovFirst: true}, {InBand: true}} {
		src := &meteredSource{Source: media.Bytes(layout.Film(options{Duration: time.Minute, Bitrate: 500_000}))}
		x, err := packager.Build(src)
		if err != nil {
			t.Fatal(err)
		}
		if src.opens.Load() > 3 || src.bytes.Load() > src.Size()/50 {
			t.Errorf("%+v: %d requests for %d of %d bytes", layout, src.opens.Load(), src.bytes.Load(), src.Size())
		}
		if stored, _ := x.MarshalBinary(); len(stored) > 60*400 {
			t.Errorf("%+v: a minute's index has %d bytes", layout, len(stored))
		}
	}
}

func TestASegmentTakesARequestForEachPlaceThatItLiesIn(t *testing.T) {
	o := options{Duration: 30 * time.Second, Bitrate: 800_000}
	for _, c := range []struct {
		name  string
		file  []byte
		opens int64
	}{
		{"interleaved", mp4{}.Film(o), 1},
		{"fragments", mp4{Fragmented: true, Turn: 2 * time.Second}.Film(o), 1},
		{"Matroska", matroska{}.Film(o), 1},
		{"one track after another", mp4{Turn: time.Hour}.Film(o), 2},
	} {
		x, _ := storedIndex(t, c.file)
		chunk, src := x.Streams[0].Chunks[1], &meteredSource{Source: media.Bytes(c.file)}
		err := packager.WriteTS(io.Discard, x, src, 0, chunk.First, chunk.End)
		if n := src.bytes.Load(); err != nil || src.opens.Load() != c.opens || n != chunk.SourceBytes || n > chunk.Size {
			t.Errorf("%s: %d requests for %d bytes, to make %+v: %v", c.name, src.opens.Load(), n, chunk, err)
		}
	}
}

func TestEditLists(t *testing.T) {
	const s = time.Second
	type edits = []mediatest.Edit
	for _, c := range []struct {
		name           string
		edits          edits
		lead, duration time.Duration
		warnings       []string
	}{
		{"a delay", edits{{Start: -s, Duration: 2 * s}, {Duration: 12 * s}}, 2 * s, 12 * s, nil},
		{"a trim at key frames", edits{{Start: 4 * s, Duration: 4 * s}}, 0, 4 * s, nil},
		{"a trim in mid-GOP", edits{{Start: 5 * s, Duration: 4 * s}}, -s, 5 * s, nil},
		{"a cut", edits{{Start: 2 * s, Duration: s}, {Start: 6 * s, Duration: 2 * s}}, 0, 6 * s, []string{"edit list has cuts"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			x := serve(t, mp4{Edits: c.edits}.Film(options{Bitrate: 50_000}))
			x.wantWarnings(t, c.warnings...)
			d := demux(t, x.bytes[0])
			if x.Lead != c.lead || x.Streams[0].Duration != c.duration || d.pictures[0].pts != x.FirstPTS {
				t.Errorf("%v from %v into the source, want %v from %v", x.Streams[0].Duration, x.Lead, c.duration, c.lead)
			}
			if over := d.sounds[len(d.sounds)-1].pts - x.FirstPTS - ticks(c.duration); over > 0 || over < -mediatest.AudioTicks {
				t.Errorf("the last sound is %d ticks from the end", over)
			}
		})
	}
}

func TestCuesAreInPlayTime(t *testing.T) {
	const s = time.Second
	x := serve(t, mp4{Edits: []mediatest.Edit{{Start: 3 * s, Duration: time.Hour}}, Cues: []mediatest.Cue{
		{Start: 1 * s, End: 4 * s, Text: "<v Ann>begun"},
		{Start: 5 * s, End: 6 * s, Text: "split"},
		{Start: 6 * s, End: 7 * s, Text: "split"},
		{Start: 11 * s, End: 20 * s, Text: "a\n\n--> b"},
		{Start: 30 * s, End: 31 * s, Text: "late"},
	}}.Film(options{Bitrate: 50_000}))
	x.wantWarnings(t, "track 3 (subtitles): left out 1 cue")
	want := []media.Text{{Language: "fr", Cues: []media.Cue{
		{End: 2 * s, Text: "begun"}, {Start: 3 * s, End: 5 * s, Text: "split"}, {Start: 9 * s, End: 10 * s, Text: "a\n--&gt; b"},
	}}}
	if !reflect.DeepEqual(x.Texts, want) {
		t.Errorf("got %+v, want %+v", x.Texts, want)
	}
}

func TestAFileCutShortPlaysAsFarAsItGoes(t *testing.T) {
	o := options{NoAudio: true, Bitrate: 50_000}
	for warning, file := range map[string][]byte{
		"beyond the end of the file": mp4{MoovFirst: true}.Film(o),
		"cut short":                  mp4{Fragmented: true}.Film(o),
		"damaged or cut short":       matroska{}.Film(o),
	} {
		x := serve(t, file[:len(file)/2])
		x.wantWarnings(t, warning)
		if d := x.Streams[0].Duration; d < 5*time.Second || d > 7*time.Second {
			t.Errorf("half of 12s plays for %v", d)
		}
	}
}

func TestFragmentsThatStartAgainAreADiscontinuity(t *testing.T) {
	file := mp4{Fragmented: true}.Film(options{Duration: 4 * time.Second, Bitrate: 50_000})
	x := serve(t, slices.Concat(file, file))
	x.wantWarnings(t, "jump in 1 place")
	if s := x.Streams[0]; len(s.Segments) != 2 || !s.Segments[1].Discontinuity || s.Tracks[1].Samples != int64(len(demux(t, x.bytes[0]).sounds)) {
		t.Errorf("segments %+v", s.Segments)
	}
}

func TestFramedSourcesThatCannotPlayGiveAReason(t *testing.T) {
	o := options{Duration: time.Second, Bitrate: 1}
	file := mp4{}.Film(o)
	change := func(file []byte, from, to string) []byte { return bytes.Replace(file, []byte(from), []byte(to), 1) }
	for reason, source := range map[string][]byte{
		"no moov box":                  file[:len(file)/2],
		"video is encrypted":           change(file, "avc1", "encv"),
		"video is VP8":                 change(change(file, "avc1", "vp08"), "avcC", "vpcC"),
		`audio is format "\x1b[2J"`:    change(change(file, "mp4a", "\x1b[2J"), "esds", "free"),
		"an unusual kind of AAC":       change(file, "\x05\x02\x11\x90", "\x05\x02\xB9\x90"),
		"not the MPEG audio that it":   change(file, "\x40\x15", "\x6B\x15"),
		"more frames than it has room": change(mp4{Fragmented: true}.Film(o), "trun\x00\x00\x07\x01\x00", "trun\x00\x00\x00\x01\x7F"),
		"audio is ALAC":                change(change(file, "mp4a", "alac"), "esds", "alac"),
		"audio is DTS":                 change(matroska{}.Film(o), "A_AAC", "A_DTS"),
	} {
		wantUnplayable(t, source, reason)
	}
}

func TestAFailureAnywhereInAFramedSourceIsPassedUp(t *testing.T) {
	o, failure := options{Duration: time.Second}, errors.New("bucket down")
	cues := []mediatest.Cue{{End: time.Second, Text: "text"}}
	for _, file := range [][]byte{mp4{LengthSize: 2, Cues: cues}.Film(o), mp4{Fragmented: true}.Film(o), matroska{}.Film(o)} {
		for good := 0; ; good++ {
			opens := 0
			src := scriptedSource{int64(len(file)), func(offset, length int64) (io.Reader, error) {
				if opens++; opens > good {
					return nil, failure
				}
				return bytes.NewReader(file[offset:][:length]), nil
			}}
			x, err := packager.Build(src)
			if err == nil {
				err = packager.WriteTS(io.Discard, x, src, 0, 0, 1)
			}
			if failed := opens > good; failed != errors.Is(err, failure) {
				t.Fatalf("%d of %d requests succeeded, and the error is %v", good, opens, err)
			} else if !failed {
				break
			}
		}
	}
}
