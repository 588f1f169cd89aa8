//go:build linux

package campaign

import (
	"errors"
	"net/http"
	"sync/atomic"
	"time"

	"origin/internal/archive/archivetest"
)

var bucketFaults = []fault{
	{"slow bucket", slowBucket},
	{"bucket stalls in mid-body", misbehave(func(s *step) archivetest.Fault { return archivetest.StallAfter(s.rng.IntN(20_000), nil) })},
	{"bucket resets in mid-body", misbehave(func(s *step) archivetest.Fault { return archivetest.ResetAfter(s.rng.IntN(100_000)) })},
	{"bucket hangs", misbehave(always(archivetest.Hang))},
	{"bucket hangs up", misbehave(always(archivetest.HangUp))},
	{"bucket says SlowDown", misbehave(always(archivetest.Refuse(http.StatusServiceUnavailable, "SlowDown")))},
	{"bucket ignores Range", misbehave(always(archivetest.Ignore("Range")))},
	{"objects replaced in mid-read", replaceInMidRead(archivetest.Behave)},
	{"objects replaced, and If-Match ignored", replaceInMidRead(archivetest.Ignore("If-Match"))},
	{"objects deleted in mid-play", deleteInMidPlay},
	{"bucket's clock is wrong", skewBucket},
}

func always(f archivetest.Fault) func(*step) archivetest.Fault {
	return func(*step) archivetest.Fault { return f }
}

// misbehave applies a fault to every request, or to every other, for a step.
func misbehave(choose func(*step) archivetest.Fault) func(*step) {
	return func(s *step) {
		f, every := choose(s), 1+s.rng.Int64N(2)
		var requests atomic.Int64
		s.bucket.SetFault(func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
			if (requests.Add(1)-1)%every == 0 {
				f(w, r, proper)
			} else {
				proper.ServeHTTP(w, r)
			}
		})
		defer s.bucket.SetFault(nil)
		s.repeat(250*time.Millisecond, s.churn)
		s.eventually(errOperator, func() error {
			if requests.Load() == 0 {
				return errors.New("it asks the bucket nothing")
			}
			return nil
		})
	}
}

func slowBucket(s *step) {
	s.bucket.SetLatency(between(s.rng, 20*time.Millisecond, 400*time.Millisecond))
	s.bucket.SetBandwidth(200_000 + s.rng.Int64N(3_000_000))
	s.repeat(250*time.Millisecond, s.churn)
	s.bucket.SetLatency(0)
	s.bucket.SetBandwidth(0)
}

// replaceInMidRead breaks every read into many requests, so that the object is
// replaced between two of them.
func replaceInMidRead(f archivetest.Fault) func(*step) {
	return func(s *step) {
		s.bucket.SetFault(func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
			f(w, r, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { archivetest.CutAfter(150_000)(w, r, proper) }))
		})
		defer s.bucket.SetFault(nil)
		for _, o := range []*object{s.library.large, pick(s.rng, s.library.changing)} {
			half := *s
			half.length /= 2
			half.repeat(between(s.rng, 50*time.Millisecond, 400*time.Millisecond), func() { s.library.replace(o) })
		}
	}
}

func deleteInMidPlay(s *step) {
	gone := shuffled(s.rng, s.library.changing)[:3]
	for _, o := range gone {
		s.events.printf("  delete %s", o.key)
		s.bucket.Delete(o.key)
	}
	s.last()
	for _, o := range gone {
		s.library.replace(o)
	}
}

func skewBucket(s *step) {
	const year = 365 * 24 * time.Hour
	s.bucket.SetSkew(between(s.rng, -30*year, 30*year))
	s.repeat(250*time.Millisecond, s.churn)
	s.bucket.SetSkew(0)
}
