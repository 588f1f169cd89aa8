package packager_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"origin/internal/media/mediatest"
)

func TestFixedLacing(t *testing.T) {
	o := options{Duration: 2 * time.Second}
	want := demux(t, serve(t, mediatest.Film(o)).bytes[0]).sounds
	got := demux(t, serve(t, matroska{Lacing: mediatest.FixedLacing}.Film(o)).bytes[0]).sounds
	if !slices.EqualFunc(got, want, func(a, b sound) bool { return a.pts == b.pts && bytes.Equal(a.data, b.data[:mediatest.FixedFrame]) }) {
		t.Errorf("%d sounds differ from the source's %d", len(got), len(want))
	}
}

func TestDamageCostsOnlyItsCluster(t *testing.T) {
	file := matroska{}.Film(options{Bitrate: 100_000})
	half := len(file) / 2
	clear(file[half+bytes.Index(file[half:], []byte("\x1F\x43\xB6\x75")):][:100])
	x := serve(t, file)
	x.wantWarnings(t, "bytes that are damaged", "audio is missing")
	if s := x.Streams[0]; s.Duration != 12*time.Second || s.Tracks[0].Samples < 300-13 {
		t.Errorf("%d of 300 pictures in %v", s.Tracks[0].Samples, s.Duration)
	}
}

func TestMatroskaCutFromALongerRecording(t *testing.T) {
	for start, lead := range map[time.Duration]time.Duration{time.Second: time.Second, 30 * time.Hour: 0} {
		x := serve(t, matroska{}.Film(options{Start: start, Duration: time.Second}))
		if x.Lead != lead || x.FirstPTS != ticks(10*time.Second) {
			t.Errorf("starting at %v: the lead is %v and the first timestamp %d", start, x.Lead, x.FirstPTS)
		}
	}
}

func TestBrowserRecordingsKeepTheirStartCodes(t *testing.T) {
	plain := options{Duration: 5 * time.Second, Bitrate: 100_000}
	sparse := plain
	sparse.NoDelimiters, sparse.SetsOnce = true, true
	for _, o := range []options{plain, sparse} {
		x, want := serve(t, matroska{StartCodes: true, UnknownSizes: true}.Film(o)), serve(t, mediatest.Film(o))
		x.wantWarnings(t)
		if got := x.Streams[0].Tracks[0].Format; got != want.Streams[0].Tracks[0].Format {
			t.Errorf("the video is %+v", got)
		}
		if n := bytes.Count(x.bytes[0], []byte("\x00\x00\x01\x09")); n != 125 {
			t.Errorf("%d delimiters for 125 pictures", n)
		}
		// Sets that a key frame brings itself may come twice.
		same := func(a, b picture) bool {
			return a.pts == b.pts && len(a.units) >= len(b.units) && slices.EqualFunc(a.units[len(a.units)-len(b.units):], b.units, bytes.Equal)
		}
		if !slices.EqualFunc(demux(t, x.bytes[0]).pictures, demux(t, want.bytes[0]).pictures, same) {
			t.Errorf("%+v: the pictures differ from those of MPEG-TS", o)
		}
	}
}
