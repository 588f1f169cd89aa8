package media_test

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
	x.wantWarnings(t, "bytes that are damaged")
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
