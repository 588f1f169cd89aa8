package clustersim

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"origin/internal/sim/limit"
)

const (
	maxServers = 1024
	// maxSlots bounds a whole cluster, since staggering a herd takes time by the
	// square of its size.
	maxSlots = 1 << 16
)

// Comparison is one workload on clusters of several sizes.
type Comparison struct {
	Servers   []int
	Slots     int     // the viewers that one server can feed
	Load      float64 // viewers for each slot
	Titles    int
	Zipf      float64
	Chunks    int           // in each title
	ChunkTime time.Duration // how long a chunk plays
	Jitter    time.Duration // the most by which a request is late
	Herded    float64       // the share of viewers who come in herds
	Herds     int
	Patience  time.Duration
	Seed      uint64
}

// Report is the outcome of a Comparison.
type Report struct {
	Rows []Row `json:"rows"` // by placement, stagger and servers
	Wait Wait  `json:"slot_wait"`
	of   Comparison
}

// Run simulates each size under every placement and stagger, with one audience.
func (c Comparison) Run() (Report, error) {
	if err := c.check(); err != nil {
		return Report{}, err
	}
	sizes := slices.Compact(slices.Sorted(slices.Values(c.Servers)))
	placements, staggers := []Placement{RoundRobin, Hashed}, []Stagger{Off, Bounded, Unbounded}
	r := Report{Rows: make([]Row, len(placements)*len(staggers)*len(sizes)), of: c}

	var simulations sync.WaitGroup
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	for n, servers := range slices.Backward(sizes) {
		audience := c.audience(servers)
		for p, placement := range placements {
			l := sync.OnceValue(func() *layout { return c.layout(placement, servers, audience) })
			for s, stagger := range staggers {
				cores <- struct{}{}
				simulations.Go(func() {
					r.Rows[(p*len(staggers)+s)*len(sizes)+n] = c.simulate(audience, l(), stagger)
					<-cores
				})
			}
		}
	}
	r.Wait = c.wait()
	simulations.Wait()
	return r, nil
}

func (c Comparison) check() error {
	err := errors.Join(
		limit.Within("the number of sizes in --servers", len(c.Servers), 1, 32),
		limit.Within("--slots", c.Slots, 2, 1000),
		limit.Within("--load", c.Load, 0.05, 0.95),
		limit.Within("--titles", c.Titles, 1, 2000),
		limit.Within("--zipf", c.Zipf, 0, 5),
		limit.Within("--runs", c.Chunks, 10, 5000),
		limit.Within("--run-time", c.ChunkTime, 100*time.Millisecond, time.Minute),
		limit.Within("--jitter", c.Jitter, 0, time.Minute),
		limit.Within("--herded", c.Herded, 0, 1),
		limit.Within("--herds", c.Herds, 1, 10_000),
		limit.Within("--patience", c.Patience, 0, time.Hour),
	)
	for _, servers := range c.Servers {
		err = errors.Join(err, limit.Within("--servers", servers, 1, maxServers))
	}
	if err != nil {
		return err
	}
	if most := slices.Max(c.Servers); most*c.Slots > maxSlots {
		return fmt.Errorf("%d servers of %d slots have %d in all, and the most is %d; give fewer --servers or --slots",
			most, c.Slots, most*c.Slots, maxSlots)
	}
	return nil
}
