// Package cachesim replays viewings against a disk of a given size, under the
// server's own policies and under others to compare them with.
//
// A viewing takes no time, the disk starts empty, and there is no RAM before it.
package cachesim

import (
	"fmt"
	"time"

	"origin/internal/tier/policy"
)

// The policies that only the simulator has.
const (
	FIFO   = "fifo"
	LFU    = "lfu"
	S3FIFO = "s3fifo"
	Belady = "belady"
)

// Policies lists all that can be simulated, in the order of a report.
var Policies = []string{policy.PFP, policy.Paper, policy.LRU, FIFO, LFU, S3FIFO, Belady}

// Result is what one policy cost at one capacity.
type Result struct {
	Policy         string `json:"policy"`
	Capacity       int64  `json:"capacity"`
	Requests       int    `json:"requests"` // viewings
	RequestedBytes int64  `json:"requested_bytes"`
	MissedBytes    int64  `json:"missed_bytes"`  // that a viewer had to wait for
	ArchiveBytes   int64  `json:"archive_bytes"` // those, and what was fetched ahead
	WrittenBytes   int64  `json:"written_bytes"`
	// AheadUsedBytes were fetched ahead, and then reached while still on disk.
	AheadUsedBytes int64 `json:"ahead_used_bytes"`
}

// Options say what to simulate.
type Options struct {
	Policy   string
	Capacity int64
	Period   time.Duration // as the setting cache.period
	// Progress, if set, is told now and then how many more viewings are done.
	Progress func(viewings int)
}

// cache is a simulated disk and its policy.
type cache interface {
	// read reports whether a chunk was on disk, and if not, whether it is now.
	read(r chunk) (hit, written bool)
}

type chunk struct {
	title  *title
	n      int
	number int // among the chunks of all titles
	size   int64
}

func (t *title) run(n int) chunk {
	return chunk{title: t, n: n, number: t.first + n, size: t.chunkSize(n)}
}

// Run replays the demand. It gives the same result every time.
func (d *Demand) Run(o Options) (Result, error) {
	const stride = 1024 // viewings between reports of progress
	result := Result{Policy: o.Policy, Capacity: o.Capacity, Requests: len(d.viewings)}
	c, err := d.newCache(o, &result)
	if err != nil {
		return result, fmt.Errorf("%w; choose among %v", err, Policies)
	}
	server, _ := c.(*serverCache)
	for i, v := range d.viewings {
		t := &d.titles[v.title]
		if server != nil {
			server.view(t, v.time)
		}
		for n := range int(v.chunks) {
			result.read(c, t.run(n))
		}
		if o.Progress != nil && (i%stride == stride-1 || i == len(d.viewings)-1) {
			o.Progress(i%stride + 1)
		}
	}
	return result, nil
}

func (result *Result) read(c cache, r chunk) {
	hit, written := c.read(r)
	result.RequestedBytes += r.size
	if !hit {
		result.MissedBytes += r.size
		result.ArchiveBytes += r.size
	}
	if written {
		result.WrittenBytes += r.size
	}
}

func (d *Demand) newCache(o Options, result *Result) (cache, error) {
	switch o.Policy {
	case FIFO:
		return &fifo{capacity: o.Capacity, stored: make([]bool, d.chunks)}, nil
	case LFU:
		return newLFU(d, o.Capacity), nil
	case S3FIFO:
		return newS3FIFO(d, o.Capacity), nil
	case Belady:
		return newBelady(d, o.Capacity), nil
	}
	return newServerCache(d, o, result)
}
