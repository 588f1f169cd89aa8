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
	}
	if c.options.CMCD {
		v.session = session(rand.Text())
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

	var waits []time.Duration
	for _, v := range c.viewers {
		p, refused := v.outcome()
		switch {
		case refused:
			r.Refused++
			continue
		case p.started.IsZero():
			r.NeverStarted++
			continue
		case p.stalls == 0:
			r.Smooth++
		default:
			r.Stalled++
			r.Stalls += p.stalls
			r.StallTime += seconds(p.stalled)
		}
		waits = append(waits, p.started.Sub(v.arrived))
	}
	r.Startup = summarize(waits)

	r.Errors = slices.AppendSeq([]Failure{}, maps.Values(c.failures))
	slices.SortFunc(r.Errors, func(a, b Failure) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.Cause, b.Cause))
	})
	return r
}
