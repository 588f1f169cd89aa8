package capacity

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"origin/internal/sched"
	"origin/internal/tier/place"
)

const (
	// A turn reads whole segments, up to the longest sched.cycle.
	segment, longestCycle = 6 * time.Second, 30 * time.Second
	// turnsHeld is how many of a stream's turns are in RAM: the one that it is
	// playing, and the next.
	turnsHeld = 2
	// placedAlone is how many titles are placed one by one. The less popular go
	// in at most as many bundles.
	placedAlone = 1000
)

// Answer is a design for each layout.
type Answer struct {
	Disk    Disk     `json:"disk"`
	Designs []Design `json:"designs"`
	Paper   *Paper   `json:"paper,omitempty"`
}

// Design is a server that carries the audience. Times are in seconds.
type Design struct {
	Layout      string `json:"layout"`
	Disks       int    `json:"disks"`
	LimitedBy   string `json:"limited_by"`   // "size" or "speed"
	StripeWidth int    `json:"stripe_width"` // the disks that one copy is spread over
	ExtraCopies int    `json:"extra_copies"`
	Streams     int    `json:"streams_per_disk"`
	Memory      int64  `json:"memory"`

	Cycle float64 `json:"cycle"`
	// StartUp is the wait for the first segment on an idle disk, and WorstStartUp
	// that behind every other stream of a full one.
	StartUp      float64 `json:"start_up"`
	WorstStartUp float64 `json:"worst_start_up"`
	Refusal      float64 `json:"refusal"`
}

// Answer returns, for each layout that can carry the audience, the design with
// the fewest disks, and among those the shortest cycle.
func (q Question) Answer() (Answer, error) {
	if err := q.Check(); err != nil {
		return Answer{}, err
	}
	if least := q.memory(segment); least > q.Memory {
		return Answer{}, fmt.Errorf("these viewers need %s of RAM even at a cycle of %v; raise --memory", binary(least), segment)
	}
	a := Answer{Disk: q.Disk, Paper: q.paper()}
	for _, layout := range []func(*Design) bool{q.replicate, q.stripe} {
		if d, ok := q.best(layout); ok {
			a.Designs = append(a.Designs, d)
		}
	}
	if len(a.Designs) == 0 {
		return Answer{}, errors.New("one server cannot carry this on its 64 disks; " +
			"plan for a part of the viewers or titles, or for larger or faster disks")
	}
	return a, nil
}

// best tries designs on a layout, which completes one and says if it will do.
func (q Question) best(layout func(*Design) bool) (best Design, ok bool) {
	bySize := int(math.Ceil(float64(q.Titles) * float64(q.titleSize()) / float64(q.Disk.Size)))
	best.Disks = place.MaxDisks + 1
	for cycle := segment; cycle <= longestCycle && q.memory(cycle) <= q.Memory; cycle += segment {
		// The search ends on the last design that it found good.
		sort.Search(max(best.Disks-bySize, 0), func(more int) bool {
			d := q.design(bySize+more, cycle)
			if float64(d.Disks*d.Streams) < float64(q.Viewers)*(1-q.Refusal) || !layout(&d) {
				return false
			}
			if best, ok = d, true; more == 0 {
				best.LimitedBy = "size"
			}
			return true
		})
	}
	return best, ok
}

// design fills in what the continuity inequality of Liu, Chen and Chen decides.
func (q Question) design(disks int, cycle time.Duration) Design {
	turn := q.Disk.Seek + q.rate()*cycle.Seconds()/q.Disk.Bandwidth
	streams := int(sched.SetCeiling * cycle.Seconds() / turn)
	return Design{
		Disks: disks, LimitedBy: "speed", Streams: streams, Memory: q.memory(cycle),
		Cycle: cycle.Seconds(), StartUp: turn, WorstStartUp: float64(streams) * turn,
	}
}

func (q Question) memory(cycle time.Duration) int64 {
	return int64(turnsHeld * float64(q.Viewers) * q.rate() * cycle.Seconds())
}

// stripe pools the disks' streams. A start may wait one more cycle for its phase.
func (q Question) stripe(d *Design) bool {
	d.Layout, d.StripeWidth = "stripe", d.Disks
	if d.Disks > 1 {
		d.WorstStartUp += d.Cycle
	}
	d.Refusal = place.ErlangB(float64(q.Viewers), d.Disks*d.Streams)
	return d.Refusal <= q.Refusal
}

// replicate places the titles as the server would. No placement beats one pool,
// which corrects the estimate where there are few disks.
func (q Question) replicate(d *Design) bool {
	pooled := place.ErlangB(float64(q.Viewers), d.Disks*d.Streams)
	if pooled > q.Refusal {
		return false
	}
	room := int64(d.Disks) * q.Disk.Size
	empty := place.Placement{Disks: slices.Repeat([]place.Disk{{Room: q.Disk.Size, Streams: d.Streams}}, d.Disks), Titles: q.titles()}
	shelf := empty.Place(empty.Copies(place.Goal{
		Blocking: q.Refusal / 2,
		Budget:   min(room-int64(q.Titles)*q.titleSize(), int64(place.CopyShare*float64(room))),
	}))
	d.Layout, d.StripeWidth = "replicate", 1
	d.ExtraCopies, d.Refusal = int(shelf.Extra()/q.titleSize()), max(shelf.Blocking(), pooled)
	return d.Refusal <= q.Refusal
}

func (q Question) titles() []place.Title {
	all := place.Zipf(q.Titles, q.titleSize(), q.Zipf, float64(q.Viewers))
	alone := min(len(all), placedAlone)
	titles := slices.Clone(all[:alone])
	for bundle := range slices.Chunk(all[alone:], len(all)/placedAlone+1) {
		var sum place.Title
		for _, t := range bundle {
			sum.Size, sum.Load = sum.Size+t.Size, sum.Load+t.Load
		}
		titles = append(titles, sum)
	}
	return titles
}
