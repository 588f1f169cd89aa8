package load_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/load"
)

func TestPreloadingPlayerTakesItsFirstSegmentsAndLeaves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		o := s.options()
		o.Preload, o.Buffer = 2, time.Second
		r := run(t, o)
		s.wantLog(t, "0s /master.m3u8", "0s /film.m3u8", "0s /film.ts bytes=0-9", "0s /film.ts bytes=10-19")
		if r.Preloaded != 1 || r.Smooth+r.Stalled+r.NeverStarted != 0 || r.Elapsed != 0 {
			t.Errorf("got %+v", r)
		}
	})
}

func TestPausedViewerFillsItsBufferAndThenFallsSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		s.delay(func(r *http.Request) time.Duration {
			if r.URL.Path == "/film.ts" {
				return 2 * time.Second
			}
			return 0
		})
		o := s.options()
		o.PauseAt, o.PauseFor, o.Buffer, o.Duration = time.Second, 2*time.Minute, 20*time.Second, time.Hour
		r := run(t, o)
		want := []string{"4s /film.ts bytes=20-29", "6s /film.ts bytes=30-39", "2m6.1s /film.ts bytes=40-49"}
		if got := s.log[4:7]; !slices.Equal(got, want) || r.Smooth != 1 || r.Elapsed != 182 {
			t.Errorf("got %+v after %q", r, got)
		}
	})
}

func TestStallsAroundAPauseCountAndThePauseDoesNot(t *testing.T) {
	for at, stalled := range map[time.Duration]load.Seconds{0: 4, 6 * time.Second: 4, 7 * time.Second: 14, time.Hour: 14} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite()
			s.delay(func(r *http.Request) time.Duration {
				if isSegment(r, 1) {
					return 20 * time.Second
				}
				return 0
			})
			o := s.options()
			o.PauseAt, o.PauseFor, o.Progress = at, 10*time.Second, func(load.Report) {}
			if r := run(t, o); r.Stalls != 1 || r.StallTime != stalled {
				t.Errorf("with a pause at %v, got %+v", at, r)
			}
		})
	}
}

func TestDoubleSpeedDrainsTheBufferTwiceAsFastAndSaysSo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		var sent []string
		s.delay(func(r *http.Request) time.Duration {
			keys, _, _ := strings.Cut(r.URL.Query().Get("CMCD"), "sid=")
			sent = append(sent, keys)
			if isSegment(r, 1) {
				return 4 * time.Second
			}
			return 0
		})
		o := s.options()
		o.Speed, o.CMCD, o.Probe = 2, true, load.ProbeHead
		r := run(t, o)
		want := []string{"pr=2,", "pr=2,", "pr=2,", "bl=0,dl=0,pr=2,", "bl=6000,dl=3000,pr=2,"}
		if !slices.Equal(sent[:5], want) || r.StallTime != 1 || r.Elapsed != 31 {
			t.Errorf("got %+v after %q", r, sent)
		}
	})
}

func TestDownloadKeepsToItsRateAndTimesItsFirstByte(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		s.files["/film.zip"] = strings.Repeat("z", 300_000)
		s.delay(func(r *http.Request) time.Duration {
			if r.URL.Path == "/slow.zip" {
				return time.Hour
			}
			return 3 * time.Second
		})
		o := s.options()
		o.URLs, o.Download = []string{host + "/film.zip"}, 30_000
		if r := run(t, o); r.Downloads != 1 || r.FirstByte.Worst != 3 || r.Bytes != 300_000 || r.Elapsed != 13 || len(r.Errors) > 0 {
			t.Errorf("got %+v", r)
		}
		o.URLs, o.Viewers = []string{host + "/slow.zip", host + "/absent.zip"}, 2
		if r := run(t, o); r.Downloads != 0 || r.NeverStarted != 2 || len(r.Errors) != 1 || r.Errors[0].Cause != "download: HTTP 404" {
			t.Errorf("got %+v", r)
		}
	})
}
