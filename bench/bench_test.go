//go:build linux

package main

import (
	"io"
	"math"
	"slices"
	"testing"
	"time"
)

func TestCPUCoversTheWholeTreeAndNoMore(t *testing.T) {
	var all []procStat
	for _, line := range []string{
		"10 (master) S 1 10 10 0 -1 0 0 0 0 0 1 2 3 4 20 0",
		"11 (a (worker) 7) R 10 10 10 0 -1 0 0 0 0 0 100 200 0 0 20 0",
		"12 (its child) S 11 12 12 0 -1 0 0 0 0 0 0 1000 0 0 20 0",
		"13 (stranger) R 1 13 13 0 -1 0 0 0 0 0 5000 5000 0 0 20 0",
	} {
		stat, err := parseProcStat([]byte(line))
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, stat)
	}
	if got, want := treeCPU(all, 10), 13100*time.Millisecond; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPlaylistGivesItsStreamAndRanges(t *testing.T) {
	first, ranges, err := parsePlaylist("http://host/hls/film.ts/media.m3u8?a=1",
		"#EXTM3U\n\n#EXT-X-BYTERANGE:376@188\nv1/stream.ts?b=2\n#EXT-X-BYTERANGE:188\nv1/stream.ts?b=2\n")
	if err != nil || first != "http://host/hls/film.ts/v1/stream.ts?b=2" || !slices.Equal(ranges, []span{{188, 376}, {564, 188}}) {
		t.Errorf("got %q, %v and %v", first, ranges, err)
	}
}

func TestLoadOfWrongAnswersIsRejected(t *testing.T) {
	const answers, size = 10_000, 72_000
	for l, want := range map[traffic]bool{
		{answers: answers, bytes: answers * (size + 300)}:              true,
		{answers: answers, bytes: answers * (size + 300), failures: 1}: false,
		{answers: answers, bytes: answers * 300}:                       false,
		{answers: answers, bytes: answers * size * 2}:                  false,
		{}: false,
	} {
		if got := l.consistsOf(size); got != want {
			t.Errorf("%+v: got %v, want %v", l, got, want)
		}
	}
}

func TestMedian(t *testing.T) {
	for want, s := range map[float64]samples{7: {7}, 2: {9, 1, 2}, 2.5: {9, 3, 1, 2}} {
		if got := s.median(); got != want {
			t.Errorf("median of %v is %v, want %v", s, got, want)
		}
	}
}

func TestMissedTargetFailsTheRun(t *testing.T) {
	for _, c := range []struct {
		got float64
		met bool
	}{{1.3, true}, {1.31, false}, {math.NaN(), false}} {
		r := report{out: io.Discard}
		r.atMost("ratio", c.got, 1.3)
		if err := r.verdict(); (err == nil) != c.met {
			t.Errorf("%v against 1.3: %v", c.got, err)
		}
	}
}
