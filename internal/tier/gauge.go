package tier

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"origin/internal/clock"
	"origin/internal/tier/place"
	"origin/internal/tier/volume"
)

const (
	// nominalRate, 4 Mb/s, is the bitrate of the streams in which a disk's speed is counted.
	nominalRate = 500_000
	// nominalStreams stands for a disk's speed while no disk has shown a limit.
	nominalStreams = 200
	// mostStreams is more than any disk carries.
	mostStreams = 1 << 24

	// Titles are placed for the disks' peak load as a fraction of their capacity,
	// clamped to this range. The lower bound has replicas ready before a crowd comes.
	// Above the upper bound, no placement helps.
	lightest, heaviest = 0.75, 0.95
	// pressed is the load on any one disk above which replicas may evict other titles.
	pressed = 0.5
	// peakMemory is just over a day, so one evening's replicas last until the next.
	peakMemory = 25 * time.Hour
)

// gauge tracks the disks' speed and load.
type gauge struct {
	known          []int // the streams that each disk was last seen to carry, or 0
	resumed        bool  // the peaks include the time before this process started
	total, busiest peak  // the load on all disks and on the busiest, as fractions of capacity
}

// peak is the highest value within peakMemory.
type peak struct {
	Value float64   `json:"value"`
	At    time.Time `json:"at"`
}

func (p *peak) note(value float64, now time.Time) {
	if value >= p.Value || now.Sub(p.At).Abs() > peakMemory {
		*p = peak{value, now}
	}
}

// rough returns a peak that seldom changes while the load is steady.
func (p *peak) rough() peak { return peak{p.Value, p.At.Truncate(10 * time.Minute).UTC()} }

func (r *rebalancer) measureUntil(ctx context.Context) {
	for clock.Sleep(ctx, volume.CheckEvery) == nil {
		r.measure()
	}
}

func (r *rebalancer) measure() {
	var asked, busiest, all float64
	seen := make([]int, len(r.disks))
	for j, d := range r.disks {
		if own, most := r.scheduler.Streams(d.device, nominalRate); most > 0 {
			seen[j], asked, busiest = int(math.Ceil(most)), asked+own, max(busiest, own/most)
		}
	}
	r.store.mu.Lock()
	defer r.store.mu.Unlock()
	g, now := &r.store.layout.gauge, time.Now()
	for j := range seen {
		g.known[j] = cmp.Or(seen[j], g.known[j])
	}
	for j := range seen {
		all += float64(g.streams(j))
	}
	g.total.note(asked/all, now)
	r.store.layout.replan = r.store.layout.replan || busiest >= pressed && g.busiest.Value < pressed
	g.busiest.note(busiest, now)
}

// streams returns how many viewers a disk can carry.
func (g *gauge) streams(disk int) int {
	return cmp.Or(g.known[disk], slices.Max(g.known), nominalStreams)
}

// load returns the traffic to plan for on disks that carry so many streams.
func (g *gauge) load(streams int) float64 {
	return min(max(g.total.Value, lightest), heaviest) * float64(streams)
}

// budget returns how many bytes replicas may take, given the disks' capacity and
// what one copy of each title leaves free.
func (g *gauge) budget(capacity, free int64) int64 {
	budget := max(free/2, 0)
	if g.busiest.Value >= pressed {
		budget = max(budget, int64(place.CopyShare*float64(capacity)))
	}
	return budget
}
