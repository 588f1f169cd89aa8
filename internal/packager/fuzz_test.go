package packager_test

import (
	"errors"
	"io"
	"runtime/metrics"
	"slices"
	"testing"
	"time"

	"origin/internal/manifest"
	"origin/internal/manifest/dash"
	"origin/internal/manifest/hls"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

// maxFuzzInput keeps chunks quick. No parser needs more to reach any state.
const maxFuzzInput = 16 << 10

// tiny is five frames in three GOPs.
var tiny = options{Duration: time.Second / 5, GOP: 2 * time.Second / 25, Bitrate: 1}

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// fuzzBuild checks that whatever Build accepts can be served, and that no count
// or size in a source makes it allocate out of proportion. Inputs follow a
// signature, which keeps them to one container's reader.
func fuzzBuild(f *testing.F, signature string, seeds ...[]byte) {
	f.Helper()
	for _, seed := range seeds {
		if _, err := packager.Build(media.Bytes(seed)); err != nil || string(seed[:len(signature)]) != signature || len(seed) > maxFuzzInput {
			f.Fatalf("a seed of %d bytes does not reach the reader: %v", len(seed), err)
		}
		f.Add(seed[len(signature):])
	}
	f.Fuzz(func(t *testing.T, rest []byte) {
		source := slices.Concat([]byte(signature), rest[:min(len(rest), maxFuzzInput)])
		before := allocated()
		x, err := packager.Build(media.Bytes(source))
		if n := allocated() - before; n > 32<<20 {
			t.Fatalf("allocated %d bytes for a source of %d", n, len(source))
		}
		if err == nil {
			serveIndex(t, x, source)
		} else if _, ok := errors.AsType[*media.UnplayableError](err); !ok {
			t.Fatal(err)
		}
	})
}

func FuzzBuildTS(f *testing.F) {
	fields := tiny
	fields.Fields, fields.SetsOnce, fields.NoAudio = true, true, true
	golden := goldenSources(f)
	fuzzBuild(f, "", mediatest.Film(tiny), mediatest.Film(fields), golden["hevc"][:4<<10], golden["mpeg2"][:4<<10])
}

func FuzzBuildMP4(f *testing.F) {
	cues, edits := []mediatest.Cue{{End: time.Second, Text: "<i>a</i>"}}, []mediatest.Edit{{Start: -time.Second, Duration: time.Second}, {}}
	golden := goldenSources(f)
	fuzzBuild(f, "\x00\x00\x00",
		mp4{Cues: cues, Edits: edits}.Film(tiny),
		mp4{Fragmented: true, InBand: true}.Film(tiny),
		mp4{MoovFirst: true, LengthSize: 2, CompactSizes: true, Descriptions: 2, Turn: time.Second / 10}.Film(tiny),
		golden["mp4"], golden["mov"])
}

func FuzzBuildMatroska(f *testing.F) {
	fuzzBuild(f, "\x1A\x45\xDF\xA3",
		matroska{Lacing: mediatest.XiphLacing, StripHeaders: true}.Film(tiny),
		matroska{Lacing: mediatest.EBMLLacing, Groups: true, LengthSize: 2}.Film(tiny),
		matroska{Lacing: mediatest.FixedLacing, UnknownSizes: true, TracksLast: true}.Film(tiny),
		goldenSources(f)["matroska"])
}

func FuzzBuildRawAudio(f *testing.F) {
	file := []byte("ID3\x04\x00\x00\x00\x00\x00\x02\x00\x00")
	for u := range mediatest.Units(options{NoVideo: true, Duration: tiny.Duration, Bitrate: 1}) {
		file = append(file, u.Data...)
	}
	fuzzBuild(f, "ID3", file, goldenSources(f)["mp3"])
}

// Whatever UnmarshalBinary accepts must be safe to use.
func FuzzUnmarshalBinary(f *testing.F) {
	sources := map[int64][]byte{}
	for _, source := range [][]byte{mediatest.Film(tiny), mp4{LengthSize: 2}.Film(tiny), goldenSources(f)["matroska"]} {
		x, stored := storedIndex(f, source)
		sources[x.SourceSize] = source
		f.Add(stored[:len(stored)-4])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		x := new(media.Index)
		if x.UnmarshalBinary(seal(body)) != nil {
			return
		}
		if p := manifest.TS(&manifest.Asset{Ladder: []manifest.Source{{Index: x}}}); p != nil {
			hls.Multivariant(p, hls.Options{})
		}
		useMovie(x, sources[x.SourceSize])
		for i := range x.TSStreams() {
			s := &x.Streams[i]
			checkSpans(t, s, s.Chunks, media.MaxChunk)
			hls.Media(new(manifest.File{N: int64(i)}.Track(x)), manifest.File{N: int64(i)}, hls.Queries{}, nil)
			_ = packager.WriteTS(io.Discard, x, media.Bytes(sources[x.SourceSize]), i, 0, len(s.Blocks))
		}
	})
}

// useMovie makes all that can be made of an index's movie.
func useMovie(x *media.Index, source []byte) {
	p := manifest.CMAF(&manifest.Asset{Ladder: []manifest.Source{{Index: x}}}, false)
	if p == nil {
		return
	}
	hls.Multivariant(p, hls.Options{})
	dash.MPD(p, dash.Options{})
	for _, t := range p.WithRole(manifest.Main, manifest.AlternateAudio) {
		hls.Media(t, t.File, hls.Queries{}, nil)
		for i := range t.Segments {
			if t.HasInit() {
				t.InitOf(&t.Segments[i]).File.Pieces(x)
			}
			t.FileOf(&t.Segments[i]).Pieces(x)
		}
	}
	o := packager.OpenCMAF(x, 0)
	_ = o.Muxer.Mux(io.Discard, media.Bytes(source), &o, 0, o.Count())
}
