package load_test

import (
	"context"
	"math"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/load"
)

func TestViewerFillsItsBufferAndThenKeepsPace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		r := run(t, s.options())
		s.wantLog(t, "0s /master.m3u8", "0s /film.m3u8",
			"0s /film.ts bytes=0-9", "0s /film.ts bytes=10-19", "0s /film.ts bytes=20-29",
			"0s /film.ts bytes=30-39", "0s /film.ts bytes=40-49", "100ms /film.ts bytes=50-59",
			"6.1s /film.ts bytes=60-69", "12.1s /film.ts bytes=70-79", "18.1s /film.ts bytes=80-89", "24.1s /film.ts bytes=90-99")
		want := load.Report{Elapsed: 60, Viewers: 1, Smooth: 1, Bitrate: 800.0 / 60, Bytes: 100, Throughput: 100.0 / 60, Errors: []load.Failure{}}
		if !reflect.DeepEqual(r, want) {
			t.Errorf("got %+v, want %+v", r, want)
		}
	})
}

func TestStalls(t *testing.T) {
	for name, c := range map[string]struct {
		delays  map[int]time.Duration // by segment
		stalls  int
		stalled load.Seconds
	}{
		"a slow start is none":       {map[int]time.Duration{0: 20 * time.Second}, 0, 0},
		"just in time is none":       {map[int]time.Duration{1: 6 * time.Second}, 0, 0},
		"each late segment is one":   {map[int]time.Duration{1: 8 * time.Second, 2: 9 * time.Second}, 2, 5},
		"one under way counts":       {map[int]time.Duration{2: time.Hour}, 1, 88},
		"the last segment can stall": {map[int]time.Duration{9: 30900 * time.Millisecond}, 1, 1},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSite()
				s.delay(func(r *http.Request) time.Duration {
					for n, d := range c.delays {
						if isSegment(r, n) {
							return d
						}
					}
					return 0
				})
				o := s.options()
				o.Progress = func(load.Report) {} // looking must not split a stall
				r := run(t, o)
				if r.Stalls != c.stalls || r.StallTime != c.stalled || r.Stalled != min(1, c.stalls) || r.Smooth != 1-r.Stalled || len(r.Errors) > 0 {
					t.Errorf("got %+v, want %d stalls of %v", r, c.stalls, c.stalled)
				}
			})
		})
	}
}

func TestViewersArriveInTurnAndARefusalIsFinal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		s.before = func(w http.ResponseWriter, _ *http.Request) bool {
			w.WriteHeader(http.StatusServiceUnavailable)
			return true
		}
		o, transports := s.options(), 0
		o.URLs, o.Viewers, o.Interval = []string{host + "/a", host + "/b"}, 3, 250*time.Millisecond
		o.Transport = func() http.RoundTripper { transports++; return s }
		r := run(t, o)
		s.wantLog(t, "0s /a", "250ms /b", "500ms /a")
		if r.Refused != 3 || r.NeverStarted != 0 || len(r.Errors) > 0 || transports != 3 {
			t.Errorf("got %+v over %d transports", r, transports)
		}
	})
}

func TestStartupIsOfThoseWhoStarted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		s.delay(func(r *http.Request) time.Duration {
			if !isSegment(r, 0) {
				return 0
			}
			if arrival := time.Since(s.began); arrival < 20*time.Second {
				return arrival + time.Second
			}
			return time.Hour
		})
		o := s.options()
		o.Viewers, o.Interval = 22, time.Second
		r := run(t, o)
		if r.Smooth != 20 || r.NeverStarted != 2 || r.Elapsed != 100 || r.Startup != (load.Summary{Median: 10, P95: 19, Worst: 20}) {
			t.Errorf("got %+v", r)
		}
	})
}

func TestInterruptedRunReportsSoFar(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 3500*time.Millisecond)
		defer cancel()
		var arrived []int
		o := newSite().options()
		o.Viewers, o.Interval = 10, 1300*time.Millisecond
		o.Progress = func(r load.Report) { arrived = append(arrived, r.Viewers) }
		r, err := load.Run(ctx, o)
		if err != nil || !r.Interrupted || r.Elapsed != 3.5 || r.Smooth != 3 || !slices.Equal(arrived, []int{1, 2, 3}) {
			t.Errorf("got %+v and %v, after progress %v", r, err, arrived)
		}
	})
}

func TestBadOptionsAreExplained(t *testing.T) {
	for want, spoil := range map[string]func(*load.Options){
		"no URL":                  func(o *load.Options) { o.URLs = nil },
		"not an http":             func(o *load.Options) { o.URLs = []string{"film.m3u8"} },
		"give 1 to 10000":         func(o *load.Options) { o.Viewers = load.MaxViewers + 1 },
		"duration is 0s":          func(o *load.Options) { o.Duration = 0 },
		"buffer is 0s":            func(o *load.Options) { o.Buffer = 0 },
		"interval is -1ns":        func(o *load.Options) { o.Interval = -1 },
		"none, head or range":     func(o *load.Options) { o.Probe = "get" },
		"highest or adaptive":     func(o *load.Options) { o.Rendition = "best" },
		"speed is -1":             func(o *load.Options) { o.Speed = -1 },
		"speed is NaN":            func(o *load.Options) { o.Speed = math.NaN() },
		"pause is at 0s for -1ns": func(o *load.Options) { o.PauseFor = -1 },
		"has no length":           func(o *load.Options) { o.PauseAt = time.Second },
		"-1 segments":             func(o *load.Options) { o.Preload = -1 },
		"download rate is -1":     func(o *load.Options) { o.Download = -1 },
		"never plays":             func(o *load.Options) { o.Preload, o.Speed = 1, 2 },
		"is not played":           func(o *load.Options) { o.Download, o.Rendition = 1, load.Lowest },
		"do not all arrive":       func(o *load.Options) { o.Viewers, o.Interval = 101, time.Second },
	} {
		o := newSite().options()
		spoil(&o)
		if _, err := load.Run(t.Context(), o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error that says %q", err, want)
		}
	}
}
