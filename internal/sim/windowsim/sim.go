// Package windowsim compares ways to spend RAM on a crowd of viewers. Admission
// is the server's own in every case, and so is the RAM of the dynamic windows.
package windowsim

import (
	"math/rand/v2"
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/sched"
	"origin/internal/window/keep"
	"origin/internal/zipf"
)

// blockBytes is arbitrary, since RAM and devices are both sized in blocks.
const blockBytes = 1 << 20

// Workload is a crowd whose viewers each watch a whole title, block by block.
type Workload struct {
	Titles, Blocks int
	BlockTime      time.Duration
	Zipf           float64
	// Arrivals returns the mean number of new viewers in one block time.
	Arrivals func(at time.Duration) float64
	Viewers  keep.Settings
	// Streams is how many viewers the devices can feed. With 0 they feed all.
	Streams int
	// Nothing is counted during WarmUp, which comes before Length.
	WarmUp, Length time.Duration
	Seed           uint64
}

// Result is how one policy did.
type Result struct {
	Policy      string `json:"policy"`
	Viewers     int    `json:"viewers"`
	TurnedAway  int    `json:"turned_away"`
	Served      int    `json:"blocks_served"`
	DeviceReads int    `json:"device_reads"`
	// Short counts the blocks served to viewers who had lost their window and
	// found no device free. They would have stalled.
	Short int `json:"blocks_short"`
}

type viewer struct {
	block   // the next that it reads
	givesUp time.Time
	stream  *sched.Flow
	cursor  keep.Cursor
}

type simulation struct {
	Workload
	memory    memory
	planner   *sched.Planner
	timelines []*timeline
	result    Result

	waiting, watching []*viewer
}

// run plays the workload on a memory. Gaps between viewers may be promised out
// of budget blocks.
func (w Workload) run(policy string, m memory, budget int) Result {
	s := &simulation{Workload: w, memory: m}
	if w.Streams > 0 {
		s.planner = sched.NewPlanner(sched.Settings{Policy: sched.Proportional, Cycle: w.BlockTime, Memory: int64(budget) * blockBytes})
		device := sched.NewDevice(sched.Spec{Bandwidth: (float64(w.Streams) + 0.5) * blockBytes / w.BlockTime.Seconds() / sched.SetCeiling})
		for title := range w.Titles {
			s.timelines = append(s.timelines, &timeline{simulation: s, title: title, device: device})
		}
	}
	random, popularity := rand.New(rand.NewPCG(w.Seed, 0)), zipf.New(w.Titles, w.Zipf)
	start := time.Unix(1e9, 0)
	for at := -w.WarmUp.Truncate(w.BlockTime); at < w.Length; at += w.BlockTime {
		if at == 0 {
			s.result = Result{Policy: policy}
		}
		now := start.Add(at)
		for sum := random.ExpFloat64(); sum < w.Arrivals(at); sum += random.ExpFloat64() {
			patience := time.Duration(random.ExpFloat64() * float64(w.Viewers.Patience))
			title := popularity.Draw(random.Float64())
			s.waiting = append(s.waiting, &viewer{block: block{title: title}, givesUp: now.Add(patience)})
			s.result.Viewers++
		}
		s.admit(now)
		s.play(now)
		m.step(now)
	}
	return s.result
}

func (s *simulation) admit(now time.Time) {
	s.waiting = slices.DeleteFunc(s.waiting, func(v *viewer) bool {
		if now.After(v.givesUp) {
			s.result.TurnedAway++
			s.memory.turnAway(v, now)
			return true
		}
		if s.planner != nil {
			var err error
			if v.stream, err = s.planner.Admit(s.timelines[v.title], now); err != nil {
				return false
			}
			v.cursor.Promised = v.stream.Follows
		}
		s.memory.arrive(v, now)
		s.watching = append(s.watching, v)
		return true
	})
}

// play serves each viewer a block. Those who came last go first, so that a
// block has been read by all who want it now before it can be evicted.
func (s *simulation) play(now time.Time) {
	for _, v := range slices.Backward(s.watching) {
		if s.result.Served++; !s.memory.has(v.block) {
			s.result.DeviceReads++
		}
		s.memory.read(v, now)
		if s.planner != nil {
			s.planner.Begin(v.stream, s.timelines[v.title], v.n, sched.Report{}, now)
			s.planner.End(v.stream, s.timelines[v.title], v.n, true, now)
		}
		v.n++
	}
	s.watching = slices.DeleteFunc(s.watching, func(v *viewer) bool { return v.n == s.Blocks })
	if s.planner != nil {
		s.planner.Plan(now)
		s.result.Short += s.planner.Short()
	}
}

// timeline is a title as a sched.Timeline.
type timeline struct {
	simulation *simulation
	title      int
	device     *sched.Device
}

func (c *timeline) ID() chunks.Stream         { return streamOf(c.title) }
func (c *timeline) Chunks() int               { return c.simulation.Blocks }
func (c *timeline) Start(n int) time.Duration { return time.Duration(n) * c.simulation.BlockTime }
func (c *timeline) Blocks(n int) int          { return n }
func (c *timeline) Offset(n int) int64        { return int64(n) * blockBytes }

func (c *timeline) Locate(n int) sched.Place {
	return sched.Place{Device: c.device, Bytes: blockBytes, InRAM: c.simulation.memory.has(block{c.title, n})}
}
