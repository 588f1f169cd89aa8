package media_test

import (
	"testing"
	"time"

	"origin/internal/media"
)

// BenchmarkUnmarshal loads the index of a two-hour MP4.
func BenchmarkUnmarshal(b *testing.B) {
	_, stored := storedIndex(b, mp4{}.Film(options{Duration: 2 * time.Hour, Bitrate: 10_000}))
	b.SetBytes(int64(len(stored)))
	b.ReportAllocs()
	for b.Loop() {
		if err := new(media.Index).UnmarshalBinary(stored); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkMarshal(b *testing.B) {
	x, stored := storedIndex(b, mp4{}.Film(options{Duration: 2 * time.Hour, Bitrate: 10_000}))
	b.SetBytes(int64(len(stored)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := x.MarshalBinary(); err != nil {
			b.Fatal(err)
		}
	}
}
