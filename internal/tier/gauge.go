package tier

import (
	"cmp"
	"math"
	"slices"
	"time"

	"origin/internal/tier/place"
)

const (
	// nominalRate, 4 Mb/s, is the viewer in which a disk's speed is counted.
	nominalRate = 500_000
	// nominalStreams stands for a disk's speed while no disk has shown a limit.
	nominalStreams = 200

	// Titles are placed for the shelf's peak load, but for no less than lightest
	// of what it can carry, so that they are ready before the crowd comes. Beyond
	// heaviest no placement helps.
	lightest, heaviest = 0.75, 0.95
	// pressed is the load on any one disk from which copies may displace titles.
	pressed = 0.5
	// peakMemory keeps one evening's copies until the next.
	peakMemory = 25 * time.Hour
)

// gauge follows how fast the disks are and how much is asked of them.
type gauge struct {
	streams        []int // that each disk can carry
	shelf, busiest peak  // as parts of what can be carried
}

// peak is the highest value of late.
type peak struct {
	value float64
	at    time.Time
}

func (p *peak) note(value float64, now time.Time) {
	if value >= p.value || now.Sub(p.at) > peakMemory {
		*p = peak{value, now}
	}
}

func (g *gauge) sample(t *Tier) {
	var asked, busiest, all float64
	g.streams = g.streams[:0]
	for _, d := range t.disks {
		own, most := t.scheduler.Streams(d.device, nominalRate)
		if g.streams = append(g.streams, int(math.Ceil(most))); most > 0 {
			asked, busiest = asked+own, max(busiest, own/most)
		}
	}
	unknown := cmp.Or(slices.Max(g.streams), nominalStreams)
	for j := range g.streams {
		g.streams[j] = cmp.Or(g.streams[j], unknown)
		all += float64(g.streams[j])
	}
	now := time.Now()
	g.shelf.note(asked/all, now)
	g.busiest.note(busiest, now)
}

// load returns the traffic to plan for on a shelf that carries so many streams.
func (g *gauge) load(streams int) float64 {
	return min(max(g.shelf.value, lightest), heaviest) * float64(streams)
}

// budget returns the room that copies may take of a capacity, of which titles
// leave some free.
func (g *gauge) budget(capacity, free int64) int64 {
	budget := max(free/2, 0)
	if g.busiest.value >= pressed {
		budget = max(budget, int64(place.CopyShare*float64(capacity)))
	}
	return budget
}
