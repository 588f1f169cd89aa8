package media_test

import (
	"errors"
	"io"
	"testing"
	"time"

	"origin/internal/hls"
	"origin/internal/media"
	"origin/internal/media/mediatest"
)

// Whatever Build accepts must be served.
func FuzzBuild(f *testing.F) {
	f.Add(mediatest.Film(options{Duration: time.Second / 2, GOP: time.Second / 5, Bitrate: 1, Fields: true, SetsOnce: true}))
	for _, source := range goldenSources(f) {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source []byte) {
		x, err := media.Build(media.Bytes(source))
		if err == nil {
			serveIndex(t, x, source)
		} else if _, ok := errors.AsType[*media.UnplayableError](err); !ok {
			t.Fatal(err)
		}
	})
}

// Whatever UnmarshalBinary accepts must be safe to use.
func FuzzUnmarshalBinary(f *testing.F) {
	source := goldenSources(f)["h264"]
	_, stored := storedIndex(f, source)
	f.Add(stored[:len(stored)-4])
	f.Fuzz(func(t *testing.T, body []byte) {
		x := new(media.Index)
		if x.UnmarshalBinary(seal(body)) != nil {
			return
		}
		hls.Multivariant(x, func(int) string { return "" })
		for i := range x.Streams {
			s := &x.Streams[i]
			checkSpans(t, s, s.Runs, media.MaxRun)
			hls.Media(x, i, "")
			_ = x.Package(io.Discard, media.Bytes(source), i, 0, len(s.Blocks))
		}
	})
}
