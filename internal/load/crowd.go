package load

import (
	"cmp"
	"crypto/rand"
	"maps"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// A crowd is what the viewers of one run share.
type crowd struct {
	options  Options
	began    time.Time
	received atomic.Int64 // bytes of media

	mu       sync.Mutex // never taken while a viewer's lock is held
	viewers  []*viewer
	failures map[string]Failure // by cause
}

// arrive adds the nth viewer.
func (c *crowd) arrive(n int) *viewer {
	// The zero transport takes no proxy from the environment: load goes only
	// where the URLs say.
	var transport http.RoundTripper = &http.Transport{DisableCompression: true}
	if c.options.Transport != nil {
		transport = c.options.Transport()
	}
	v := &viewer{
		crowd:    c,
		playlist: c.options.URLs[n%len(c.options.URLs)],
		client:   http.Client{Transport: transport},
		arrived:  time.Now(),
		session:  session{speed: c.options.speed()},
		playback: playback{speed: c.options.speed(), pauseAt: c.options.PauseAt, pauseLeft: c.options.PauseFor},
	}
	if c.options.CMCD {
		v.session.id = rand.Text()
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.viewers = append(c.viewers, v)
	return v
}

// count records a failed request for a kind of resource.
func (c *crowd) count(kind string, err error) {
	cause := kind + ": " + causeOf(err)
	c.mu.Lock()
	defer c.mu.Unlock()
	f, ok := c.failures[cause]
	if !ok {
		f = Failure{Cause: cause, Example: printable(err.Error())}
	}
	f.Count++
	c.failures[cause] = f
}

// report sums up the run as if it ended now.
func (c *crowd) report() Report {
	c.mu.Lock()
	defer c.mu.Unlock()
	r := Report{Elapsed: seconds(time.Since(c.began)), Viewers: len(c.viewers), Bytes: c.received.Load()}
	if r.Elapsed > 0 {
		r.Throughput = float64(r.Bytes) / float64(r.Elapsed)
	}

	var startups, admissions, firstBytes []time.Duration
	var bits, media float64
	for _, v := range c.viewers {
		p, t := v.outcome()
		r.count(p, t)
		startups = appendWait(startups, v.arrived, p.started)
		admissions = appendWait(admissions, v.arrived, t.admitted)
		firstBytes = appendWait(firstBytes, v.arrived, t.firstByte)
		bits, media = bits+float64(t.bytes)*8, media+t.media.Seconds()
	}
	r.Startup, r.Admission, r.FirstByte = summarize(startups), summarize(admissions), summarize(firstBytes)
	if media > 0 {
		r.Bitrate = bits / media
	}

	r.Errors = slices.AppendSeq([]Failure{}, maps.Values(c.failures))
	slices.SortFunc(r.Errors, func(a, b Failure) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.Cause, b.Cause))
	})
	return r
}

// appendWait adds the time to an event, if that has happened.
func appendWait(waits []time.Duration, from, event time.Time) []time.Duration {
	if event.IsZero() {
		return waits
	}
	return append(waits, event.Sub(from))
}
