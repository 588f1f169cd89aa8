package load_test

import (
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/load"
)

// refuseUntil has the site answer 503 for a while.
func (s *site) refuseUntil(until time.Duration, retryAfter string) {
	s.before = func(w http.ResponseWriter, _ *http.Request) bool {
		if time.Since(s.began) >= until {
			return false
		}
		w.Header().Set("Retry-After", retryAfter)
		w.WriteHeader(http.StatusServiceUnavailable)
		return true
	}
}

func TestRefusedViewerRetriesAndCountsByHowItPlays(t *testing.T) {
	for retryAfter, c := range map[string]struct {
		refusals int
		in       load.Seconds
	}{
		"3":                             {2, 6},
		"Sat, 01 Jan 2000 00:00:07 GMT": {1, 7}, // the virtual clock starts at midnight
		"0":                             {5, 5},
		"soon":                          {5, 5},
	} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite()
			s.refuseUntil(5*time.Second, retryAfter)
			o := s.options()
			o.Retry = true
			r := run(t, o)
			if r.Smooth != 1 || r.Refused != 0 || r.Refusals != c.refusals || r.Admission.Worst != c.in || r.Startup.Worst != c.in || len(r.Errors) > 0 {
				t.Errorf("with Retry-After %q, got %+v", retryAfter, r)
			}
		})
	}
}

func TestViewerStopsRetryingWhenThereIsNoTimeToStart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		s.refuseUntil(95*time.Second, "2")
		o := s.options()
		o.Retry = true
		if r := run(t, o); r.Refused != 1 || r.Refusals != 46 || r.Elapsed != 90 {
			t.Errorf("got %+v", r)
		}
	})
}

func TestRetryOutlastsAFailureUnlessItIsPermanent(t *testing.T) {
	for status, smooth := range map[int]int{http.StatusBadGateway: 1, http.StatusNotFound: 0} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite()
			script := []int{http.StatusServiceUnavailable, status}
			s.before = func(w http.ResponseWriter, _ *http.Request) bool {
				if len(script) == 0 {
					return false
				}
				w.WriteHeader(script[0])
				script = script[1:]
				return true
			}
			o := s.options()
			o.Retry = true
			if r := run(t, o); r.Smooth != smooth || r.NeverStarted != 1-smooth || r.Failures() != 1 {
				t.Errorf("after HTTP %d, got %+v", status, r)
			}
		})
	}
}

func TestProbeComesBeforeThePlaylist(t *testing.T) {
	for probe, want := range map[load.Probe]string{load.ProbeHead: "HEAD ", load.ProbeRange: "GET bytes=0-1", load.ProbeNone: ""} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite()
			var got string
			s.before = func(_ http.ResponseWriter, r *http.Request) bool {
				if r.URL.Path == "/master.m3u8" {
					got += r.Method + " " + r.Header.Get("Range")
				}
				return false
			}
			o := s.options()
			o.Probe = probe
			if r := run(t, o); r.Smooth != 1 || got != want+"GET " {
				t.Errorf("with the probe %s, got %+v after %q", probe, r, got)
			}
		})
	}
}
