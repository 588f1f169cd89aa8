//go:build linux

package main

import (
	"io"
	"testing"
	"time"

	"origin/internal/load"
)

func TestFilmOutlastsTheOverload(t *testing.T) {
	if reach := overloadCrowd.reach(); reach >= filmSeconds*time.Second {
		t.Errorf("a viewer reaches %v into a film of %d s", reach, filmSeconds)
	}
}

func TestOverloadTargets(t *testing.T) {
	for _, c := range []struct {
		sh  showing
		met bool
	}{
		{showing{name: "set", Report: load.Report{Smooth: 42, Refused: 50}}, true},
		{showing{name: "set", Report: load.Report{Smooth: 41, Refused: 51}}, false},
		{showing{name: "set", Report: load.Report{Smooth: 42, NeverStarted: 1}}, false},
		{showing{name: "set", Report: load.Report{Smooth: 42, Startup: load.Summary{Median: 1.1}}}, false},
		{showing{name: "auto", Report: load.Report{Smooth: 35, Stalled: 4}}, true},
		{showing{name: "auto", Report: load.Report{Smooth: 35, Stalled: 5}}, false},
		{showing{name: "auto", Report: load.Report{Smooth: 35, Errors: []load.Failure{{Count: 1}}}}, false},
	} {
		r := report{out: io.Discard}
		judgeOverload(&r, c.sh)
		if err := r.verdict(); (err == nil) != c.met {
			t.Errorf("%+v: %v", c.sh, err)
		}
	}
}

func TestWitnessCountsEachByteOnceAndCompares(t *testing.T) {
	var w witness
	for _, c := range []struct {
		title  string
		offset int64
		data   string
		right  bool
	}{
		{"a", 0, "Gabc", true},
		{"a", 2, "bcde", true},
		{"a", 1, "ab", true},
		{"b", 0, "Gxy", true},
		{"a", 4, "dx", false},
		{"b", 4, "z", false},
	} {
		if err := w.verify(load.Piece{Playlist: c.title, Offset: c.offset, Data: []byte(c.data)}); (err == nil) != c.right {
			t.Errorf("%+v: %v", c, err)
		}
	}
	if got := w.distinct(); got != 9 {
		t.Errorf("%d distinct bytes, want 9", got)
	}
}
