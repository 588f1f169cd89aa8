package media_test

import (
	"io"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/mediatest"
)

func benchmarkFilm() media.Bytes {
	return mediatest.Film(options{Duration: 2 * time.Minute, Bitrate: 4_300_000})
}

func BenchmarkBuild(b *testing.B) {
	film := benchmarkFilm()
	b.SetBytes(film.Size())
	b.ReportAllocs()
	for b.Loop() {
		if _, err := media.Build(film); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkPackage makes each segment in turn, as misses would.
func BenchmarkPackage(b *testing.B) {
	film := benchmarkFilm()
	x, _ := storedIndex(b, film)
	s := &x.Streams[0]
	b.SetBytes(s.Size / int64(len(s.Segments)))
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		segment := s.Segments[i%len(s.Segments)]
		if err := x.Package(io.Discard, film, 0, segment.First, segment.End); err != nil {
			b.Fatal(err)
		}
	}
}
